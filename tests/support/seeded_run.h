#pragma once

#include "engine/interleaving.h"
#include "engine/run.h"
#include "tests/support/result.h"

namespace pdesmas::testing {

// An interleaving, and the record of what it lets a user see.
class SeededRun {
 public:
  SeededRun(const Model& model, const detail::EngineSettings& settings, std::uint32_t workers,
            std::uint64_t seed)
      : model_(model), run_(model, settings, workers, seed, recorder_) {}

  // Lets each worker in turn run up to its number of events, many times over.
  void Rounds(const std::vector<std::size_t>& events) {
    for (int round = 0; round < 200; ++round) {
      for (std::size_t worker = 0; worker < events.size(); ++worker)
        Advance(worker, events[worker]);
    }
  }
  void Advance(std::size_t worker, std::size_t events) { run_.Advance(worker, events); }
  Result Finish() {
    return recorder_.Close([this] { return run_.Finish(kStepsThatMeanAHang); });
  }

 private:
  static constexpr std::uint64_t kStepsThatMeanAHang = 20'000'000;

  const Model& model_;
  Recorder recorder_{model_.definition()};
  detail::Interleaving run_;
};

}  // namespace pdesmas::testing
