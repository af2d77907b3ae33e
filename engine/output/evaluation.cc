#include "engine/output/evaluation.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/assertion.h"

namespace pdesmas::detail {
namespace {

constexpr double kNoValue = std::numeric_limits<double>::quiet_NaN();

// n Σx² - (Σx)² is formed exactly, so a large mean costs no digits.
double VarianceOf(const ExactSum& count, const ExactSum& sum, const ExactSum& squares) {
  const double n = count.Total();
  if (n < 2 || !std::isfinite(squares.Total())) return kNoValue;
  ExactSum spread;
  for (const double part : squares.Parts()) spread.AddProduct(n, part);
  const std::vector<double> parts = sum.Parts();
  for (const double a : parts) {
    for (const double b : parts) spread.AddProduct(-a, b);
  }
  const double total = spread.Total();
  return std::isfinite(total) ? std::max(total, 0.0) / (n * (n - 1)) : kNoValue;
}

double Interpolated(double low, double high, double weight) {
  if (low == high) return low;
  const double value =
      std::isfinite(high - low) ? low + weight * (high - low) : low * (1 - weight) + high * weight;
  return std::isnan(value) ? kNoValue : value;
}

}  // namespace

Evaluation::Evaluation(const Definition& definition, const PartialSample& sample)
    : definition_(definition), numbers_(sample.sums.size()) {
  const std::vector<ExactSum>& sums = sample.sums;
  std::ranges::transform(sums, numbers_.begin(), &ExactSum::Total);
  for (const std::size_t first : definition.variances)
    numbers_[first] = VarianceOf(sums[first], sums[first + 1], sums[first + 2]);
  for (std::size_t i = 0; i < definition.order_statistics.size(); ++i) {
    const OrderSpec& statistic = definition.order_statistics[i];
    const Bins& bins = sample.bins[i];
    double& number = numbers_[statistic.result];
    if (!bins.has_order()) {
      number = kNoValue;
    } else if (statistic.of_all) {
      number = statistic.of_all(bins.Values());
    } else if (!statistic.selects()) {
      number = statistic.fraction == 0 ? bins.least() : bins.most();
    } else {
      const double place = statistic.fraction * static_cast<double>(bins.count() - 1);
      const auto rank = [](double whole) { return Selection(static_cast<std::uint64_t>(whole)); };
      quantiles_.push_back(
          {i, place - std::floor(place), {rank(std::floor(place)), rank(std::ceil(place))}});
      for (Selection& term : quantiles_.back().terms) term.Narrow(bins);
    }
  }
}

std::vector<Question> Evaluation::questions() const {
  std::vector<Question> questions;
  for (const Quantile& quantile : quantiles_) {
    for (const Selection& term : quantile.terms) {
      if (!term.done()) questions.push_back({quantile.statistic, term.next()});
    }
  }
  return questions;
}

void Evaluation::Refine(std::span<const Bins> answers) {
  auto answer = answers.begin();
  for (Quantile& quantile : quantiles_) {
    for (Selection& term : quantile.terms) {
      if (!term.done()) term.Narrow(*answer++);
    }
  }
  PDESMAS_ASSERT(answer == answers.end(), "each question has one answer");
}

std::vector<double> Evaluation::Numbers() const {
  PDESMAS_ASSERT(questions().empty(), "a sample is read only when all its numbers are known");
  std::vector<double> numbers = numbers_;
  for (const auto& [statistic, weight, terms] : quantiles_)
    numbers[definition_.order_statistics[statistic].result] =
        Interpolated(terms[0].value(), terms[1].value(), weight);
  return numbers;
}

}  // namespace pdesmas::detail
