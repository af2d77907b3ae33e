#include "api/detail/statistics.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

// Declares `width` sums, to which `add(terms, sums)` adds. Returns the first.
template <class Add>
std::size_t AddSumsOfTerms(Definition& definition, const Terms& terms, std::size_t width,
                           const Add& add) {
  static constexpr std::size_t kBatch = 4096;
  const std::size_t first = definition.AddSums(width);
  definition.sums[terms.source].push_back(
      {first, [list = terms.list, add](const std::byte* values, std::size_t count,
                                       std::size_t stride, Time now, ExactSum* sums) {
         std::vector<double> batch;
         for (std::size_t done = 0; done < count; done += kBatch) {
           batch.clear();
           list(values + done * stride, std::min(kBatch, count - done), stride, now, batch);
           add(batch, sums);
         }
       }});
  return first;
}

Measure<double> MeasureAt(std::size_t index) {
  return {[index](std::span<const double> sums) { return sums[index]; }, {index}};
}

CountsMeasure CountsFrom(std::size_t first, std::vector<std::string> labels) {
  const auto value = [first, width = labels.size()](std::span<const double> sums) {
    return std::vector(sums.subspan(first).begin(), sums.subspan(first + width).begin());
  };
  return {{value, {first}}, std::move(labels), {}};
}

}  // namespace

Measure<double> AddCount(Definition& definition, const Terms& terms) {
  return MeasureAt(AddSumsOfTerms(
      definition, terms, 1,
      [](std::span<const double> batch, ExactSum* sums) { sums->AddWhole(std::ssize(batch)); }));
}

Measure<double> AddVariance(Definition& definition, const Terms& terms) {
  definition.variances.push_back(
      AddSumsOfTerms(definition, terms, 3, [](std::span<double> batch, ExactSum* sums) {
        sums[0].AddWhole(std::ssize(batch));
        for (const double term : batch) sums[2].AddProduct(term, term);
        sums[1].AddAll(batch);
      }));
  return MeasureAt(definition.variances.back());
}

Measure<double> AddOrderStatistic(Definition& definition, const Terms& terms, double fraction,
                                  std::function<double(std::span<const double>)> of_all) {
  if (!(fraction >= 0 && fraction <= 1))
    throw ModelError("a quantile needs a fraction from 0 to 1, not " + FormatNumber(fraction));
  definition.order_statistics.push_back(
      {definition.AddSums(1), terms.source, terms.list, fraction, std::move(of_all)});
  return MeasureAt(definition.order_statistics.back().result);
}

CountsMeasure AddHistogram(Definition& definition, const Terms& terms, Range range, int bins,
                           bool of_floats) {
  constexpr int kMostBins = 1000;
  const double width = range.high - range.low;
  if (!(width > 0 && std::isfinite(width * bins)) || bins < 1 || bins > kMostBins)
    throw ModelError(
        "a histogram needs 1 to 1000 bins, and Between(low, high) with low below high");
  std::vector<std::string> labels;
  std::vector<double> edges;
  for (int bin = 0; bin < bins; ++bin) {
    labels.push_back(std::to_string(bin));
    edges.push_back(range.low + width * bin / bins);
  }
  edges.push_back(range.high);
  // A term that is on a decimal edge may have been rounded to just below it.
  constexpr double kMostOfABin = 1e-3;
  const double rounding =
      std::max(std::abs(range.low), std::abs(range.high)) * (of_floats ? 0x1p-23 : 0x1p-50);
  const double slack = std::min(rounding * bins / width, kMostOfABin);
  const auto add = [=](std::span<const double> batch, ExactSum* sums) {
    std::vector<std::int64_t> counts(static_cast<std::size_t>(bins));
    for (const double term : batch) {
      const double place = (term - range.low) * bins / width + slack;
      if (!std::isnan(place))
        ++counts[static_cast<std::size_t>(std::clamp(place, 0.0, bins - 1.0))];
    }
    for (std::size_t i = 0; i < counts.size(); ++i) {
      if (counts[i] > 0) sums[i].AddWhole(counts[i]);
    }
  };
  CountsMeasure counts = CountsFrom(AddSumsOfTerms(definition, terms, labels.size(), add), labels);
  counts.edges = std::move(edges);
  return counts;
}

void RefuseUnnamedValue(double value) {
  throw ModelError("CountBy finds the value " + FormatNumber(value) +
                   ", which has no enumerator from -16 to 127");
}

CountsMeasure AddCountsByName(Definition& definition, const Source& source, CountValues counter,
                              const std::vector<EnumName>& names) {
  if (names.empty()) throw ModelError("CountBy needs an enum with enumerators from -16 to 127");
  const auto add = [=, counter = std::move(counter)](const std::byte* values, std::size_t count,
                                                     std::size_t stride, Time now, ExactSum* sums) {
    constexpr std::size_t kBatch = std::numeric_limits<std::uint16_t>::max();
    for (std::size_t done = 0; done < count; done += kBatch) {
      ValueCounts counts;
      std::size_t left = std::min(kBatch, count - done);
      counter(values + done * stride, left, stride, now, counts);
      for (std::size_t i = 0; i < names.size(); ++i) {
        const auto lanes = std::exchange(
            counts.of[static_cast<std::size_t>(names[i].value - ValueCounts::kLeast)], {});
        const std::size_t found = std::accumulate(lanes.begin(), lanes.end(), std::size_t{0});
        if (found > 0) sums[i].Add(static_cast<double>(found));
        left -= found;
      }
      if (left == 0) continue;
      const auto unnamed =
          std::ranges::find_if(counts.of, [](auto lanes) { return std::ranges::max(lanes) > 0; });
      RefuseUnnamedValue(static_cast<double>(unnamed - counts.of.begin() + ValueCounts::kLeast));
    }
  };
  std::vector<std::string> labels;
  labels.reserve(names.size());
  for (const EnumName& name : names) labels.push_back(name.name);
  const std::size_t first = definition.AddSums(names.size());
  definition.sums[source].push_back({first, add});
  return CountsFrom(first, std::move(labels));
}

void ObserveCounts(Definition& definition, const std::string& name, const CountsMeasure& counts) {
  PlotSpec plot{name, {}, counts.edges};
  for (std::size_t i = 0; i < counts.labels.size(); ++i) {
    plot.observables.push_back(name + (name.empty() ? "" : "_") + counts.labels[i]);
    definition.Add(
        ObservableSpec{plot.observables.back(), MeasureAt(counts.needs.front() + i).value});
  }
  if (name.empty()) plot.title = Join(counts.labels, ", ");
  if (!counts.axis.empty()) plot.title = counts.axis;
  definition.plots.push_back(std::move(plot));
}

}  // namespace pdesmas::detail
