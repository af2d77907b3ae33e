#include "api/detail/statistics.h"

#include <algorithm>
#include <cmath>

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

// `class_of(term)` is below the number of labels, or equal to it for a term that is left out.
template <class ClassOf>
CountsMeasure AddCounts(Definition& definition, const Terms& terms, std::vector<std::string> labels,
                        const ClassOf& class_of) {
  const std::size_t width = labels.size();
  const std::size_t first =
      AddSumsOfTerms(definition, terms, width, [=](std::span<const double> batch, ExactSum* sums) {
        std::vector<std::int64_t> counts(width + 1);
        for (const double term : batch) ++counts[class_of(term)];
        for (std::size_t i = 0; i < width; ++i) {
          if (counts[i] > 0) sums[i].AddWhole(counts[i]);
        }
      });
  const auto value = [=](std::span<const double> sums) {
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

Measure<double> AddQuantile(Definition& definition, const Terms& terms, double fraction) {
  if (!(fraction >= 0 && fraction <= 1))
    throw ModelError("a quantile needs a fraction from 0 to 1, not " + FormatNumber(fraction));
  definition.order_statistics.push_back(
      {definition.AddSums(1), terms.source, terms.list, fraction});
  return MeasureAt(definition.order_statistics.back().result);
}

Measure<double> AddStatistic(Definition& definition, const Terms& terms,
                             std::function<double(std::span<const double>)> of_all) {
  definition.order_statistics.push_back(
      {definition.AddSums(1), terms.source, terms.list, 0, std::move(of_all)});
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
  CountsMeasure counts = AddCounts(definition, terms, labels, [=](double term) {
    const double place = (term - range.low) * bins / width + slack;
    return static_cast<std::size_t>(
        std::isnan(place) ? bins : static_cast<int>(std::clamp(place, 0.0, bins - 1.0)));
  });
  counts.edges = std::move(edges);
  return counts;
}

CountsMeasure AddCountsByName(Definition& definition, const Terms& terms,
                              const std::vector<EnumName>& names) {
  if (names.empty()) throw ModelError("CountBy needs an enum with enumerators from -16 to 127");
  const auto least = static_cast<double>(names.front().value);
  std::vector<std::size_t> classes(
      static_cast<std::size_t>(names.back().value - names.front().value + 1), names.size());
  std::vector<std::string> labels;
  for (const auto& [value, name] : names) {
    classes[static_cast<std::size_t>(value - names.front().value)] = labels.size();
    labels.push_back(name);
  }
  return AddCounts(
      definition, terms, labels,
      [=, end = least + static_cast<double>(classes.size()), none = names.size()](double term) {
        const std::size_t found =
            term >= least && term < end
                ? classes[static_cast<std::size_t>(static_cast<int>(term - least))]
                : none;
        if (found == none)
          throw ModelError("CountBy finds the value " + FormatNumber(term) +
                           ", which has no enumerator from -16 to 127");
        return found;
      });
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
