#pragma once

#include "engine/interleaving.h"
#include "engine/run.h"
#include "tests/support/result.h"

namespace pdesmas::testing {

// Reports the same use of memory whatever the machine is doing.
class SteadyMemory final : public detail::MemoryWatch {
 public:
  static constexpr std::uint64_t kLimit = std::uint64_t{1} << 40;
  std::uint64_t Resident() override { return 0; }
};

// Unless the test has set a memory limit of its own, the machine's memory cannot steer the run.
inline detail::EngineSettings WithSteadyMemory(detail::EngineSettings settings) {
  if (settings.memory_limit) return settings;
  settings.memory = std::make_shared<SteadyMemory>();
  settings.memory_limit = SteadyMemory::kLimit;
  return settings;
}

// Runs a model under a seeded Interleaving, and records its Result.
class SeededRun {
 public:
  static constexpr std::uint64_t kStepsThatMeanAHang = 20'000'000;
  SeededRun(const Model& model, const detail::EngineSettings& settings, std::uint32_t workers,
            std::uint64_t seed)
      : model_(model), run_(model, WithSteadyMemory(settings), workers, seed, recorder_) {}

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
  const Model& model_;
  Recorder recorder_{model_.definition()};
  detail::Interleaving run_;
};

}  // namespace pdesmas::testing
