#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

namespace pdesmas {

// A number or vector measured on committed state.
template <class T>
struct Measure {
  // For the engine: the value, from the numbers of a sample, and which of those it needs.
  std::function<T(std::span<const double> sums)> value;
  std::vector<std::size_t> needs{};
};

// For Model::Statistic: from 0 if all values are equal, to 1 - 1/n if one has everything. It is 0
// if all are 0, and otherwise NaN unless their sum is above 0.
double GiniCoefficient(std::span<const double> sorted);

namespace detail {

// Counts by class, which become a column each.
struct CountsMeasure : Measure<std::vector<double>> {
  std::vector<std::string> labels;
  // For a histogram.
  std::vector<double> edges;
  std::string axis{};
};

}  // namespace detail
}  // namespace pdesmas
