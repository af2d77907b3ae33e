#pragma once

#include <functional>
#include <span>
#include <vector>

#include "alp/worker/worker_state.h"
#include "engine/output/evaluation.h"

namespace pdesmas::detail {

// Takes one worker's part of a sample, from the state that it owns.
class Measurer {
 public:
  // Whether to take the measure that has this first sum or result.
  using Wanted = std::function<bool(std::size_t sum)>;

  explicit Measurer(WorkerState& worker) : worker_(worker) {}

  // Measures the state as it is at the end of `time`, and adds the sums to `tallies`.
  PartialSample Take(
      Time time, std::vector<ExactSum> tallies,
      const Wanted& wanted = [](std::size_t) { return true; });
  // For the last sample taken.
  std::vector<Bins> Answer(std::span<const Question> questions) const;

 private:
  // What one thread has found.
  struct Findings {
    std::vector<ExactSum> sums;
    // By order statistic.
    std::vector<std::vector<double>> terms;
  };

  void AddSums(const Source& source, std::span<const SumSpec* const> specs, Time time, Part part,
               std::span<ExactSum> sums) const;
  void TakePart(Time time, const Wanted& wanted, Part part, Findings& findings) const;

  WorkerState& worker_;
  Governor governor_{worker_.team, worker_.thread_log};
  // The leader's. It ends up with all the terms of the last sample.
  Findings own_;
};

}  // namespace pdesmas::detail
