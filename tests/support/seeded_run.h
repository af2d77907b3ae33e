// Drives several workers from one thread, so that a schedule can be drawn from a seed, replayed
// from it, or written out by hand.
#pragma once

#include <deque>
#include <memory>
#include <random>
#include <vector>

#include "engine/run.h"
#include "engine/worker.h"
#include "tests/support/result.h"

namespace pdesmas::testing {

class SeededRun {
 public:
  SeededRun(const Model& model, const detail::EngineSettings& settings, std::uint32_t workers,
            std::uint64_t seed);
  SeededRun(const SeededRun&) = delete;
  SeededRun& operator=(const SeededRun&) = delete;
  ~SeededRun();

  // Lets each worker in turn run up to its number of events, with prompt delivery, many times over.
  void Rounds(const std::vector<std::size_t>& events);
  void Advance(std::size_t worker, std::size_t events);
  // Runs to the end, with workers and batches delayed at random.
  Result Finish();

 private:
  class Port;

  detail::EngineSettings settings_;
  detail::Plan plan_;
  Recorder recorder_;
  std::mt19937_64 random_;
  double delivery_chance_ = 1;
  Seconds now_{};
  std::vector<std::unique_ptr<Port>> ports_;
  std::vector<std::unique_ptr<detail::Worker>> workers_;
};

}  // namespace pdesmas::testing
