// How the workers' parts of a sample become its numbers.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "api/detail/definition.h"
#include "core/math/bins.h"

namespace pdesmas::detail {

// Merges two workers' lists, item by item.
template <class T>
void MergeEach(std::vector<T>& items, const std::vector<T>& others) {
  items.resize(std::max(items.size(), others.size()));
  for (std::size_t i = 0; i < others.size(); ++i) items[i].Merge(others[i]);
}

// Some workers' part of a sample.
struct PartialSample {
  std::vector<ExactSum> sums;
  // For each of the model's order statistics.
  std::vector<Bins> bins;
  PDESMAS_FIELDS(sums, bins)

  void Merge(const PartialSample& other) {
    MergeEach(sums, other.sums);
    MergeEach(bins, other.bins);
  }
};

// Asks the workers for finer bins of the terms of an order statistic.
struct Question {
  std::uint64_t statistic = 0;
  Binning binning;
  PDESMAS_FIELDS(statistic, binning)
};

// The numbers of one sample. A quantile needs the answers to up to five rounds of questions.
class Evaluation {
 public:
  // `sample` is that of all workers. It calls the model's functions of all terms, which may throw.
  Evaluation(const Definition& definition, const PartialSample& sample);

  // Empty once all numbers are known.
  std::vector<Question> questions() const;
  // Takes all workers' answers to those.
  void Refine(std::span<const Bins> answers);
  std::vector<double> Numbers() const;

 private:
  // It lies between the terms of two adjacent ranks, `weight` of the way from the first.
  struct Quantile {
    std::size_t statistic;
    double weight;
    std::array<Selection, 2> terms;
  };

  const Definition& definition_;
  std::vector<double> numbers_;
  std::vector<Quantile> quantiles_;
};

}  // namespace pdesmas::detail
