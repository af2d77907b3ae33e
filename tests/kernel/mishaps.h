// Disruptions for the random schedules: memory shortages,
// interrupts and resumption from checkpoints.
#pragma once

#include <gtest/gtest.h>

#include <mutex>

#include "tests/support/result.h"
#include "tests/support/seeded_run.h"

namespace pdesmas::testing {

// Reports random amounts up to the limit, so that the cap on history is halved, and all history
// freed, at random moments.
class JumpyMemory final : public detail::MemoryWatch {
 public:
  static constexpr std::uint64_t kLimit = 1'000'000;
  explicit JumpyMemory(std::uint64_t seed) : draws_(seed) {}
  std::uint64_t Resident() override { return detail::Mix(++draws_) % kLimit; }
  void Trim() override {}

 private:
  std::atomic<std::uint64_t> draws_;
};

// Each reading is a microsecond after the last, on any thread. Even a small state's snapshot then
// seems slow enough for adaptive saving to log its cycles.
class SlowClock final : public detail::CycleClock {
 public:
  Seconds Now() override { return Seconds(1e-6 * static_cast<double>(++readings_)); }

 private:
  std::atomic<std::uint64_t> readings_ = 0;
};

// Runs under a seeded schedule, or sequentially.
inline detail::Outcome SeededOutcome(const Model& model, const detail::EngineSettings& settings,
                                     std::uint32_t workers, std::uint64_t seed,
                                     detail::RunObserver& observer) {
  if (workers == 1) return OutcomeOnThreads(model, settings, 1, observer);
  return detail::Interleaving(model, WithSteadyMemory(settings), workers, seed, observer)
      .Finish(SeededRun::kStepsThatMeanAHang);
}

// Keeps a run's checkpoints in memory.
class MemoryCheckpoints {
 public:
  detail::ShareStore store() {
    return [this](std::uint64_t nth, detail::WorkerId /*worker*/, const auto& produce) {
      const std::scoped_lock lock(mutex_);
      produce([&](detail::Bytes block) { blocks_[nth].emplace_back(block); });
      return detail::Receipt();
    };
  }

  std::shared_ptr<const detail::SavedRun> Take(std::uint64_t nth,
                                               const detail::Milestone& milestone) {
    const auto read = [blocks = blocks_[nth]](const detail::TakeBlock& take) {
      for (const detail::Buffer& block : blocks) take(block.bytes());
    };
    return std::make_shared<detail::SavedRun>(detail::SavedRun{milestone, read});
  }

 private:
  std::mutex mutex_;
  std::map<std::uint64_t, std::vector<detail::Buffer>> blocks_;
};

// The output of `first` up to its nth checkpoint, followed by all that of `rest`. Samples must be
// at whole times.
inline Result Stitched(const Result& first, std::size_t nth, Result rest) {
  const auto& [milestone, lines, cycles] = first.checkpoints[nth];
  const auto prepend = [](auto& later, const auto& earlier, std::size_t count) {
    later.insert(later.begin(), earlier.begin(),
                 earlier.begin() + static_cast<std::ptrdiff_t>(count));
  };
  const double last_sample = std::floor(milestone.time.value);
  prepend(rest.lines, first.lines, lines);
  prepend(rest.trace, first.trace, cycles);
  prepend(rest.samples, first.samples, static_cast<std::size_t>(last_sample) + 1);
  rest.lists.insert(first.lists.begin(), first.lists.upper_bound(last_sample));
  rest.frames.insert(first.frames.begin(), first.frames.upper_bound(last_sample));
  rest.shown_links.insert(first.shown_links.begin(), first.shown_links.upper_bound(last_sample));
  rest.counters.rollbacks += first.counters.rollbacks;
  return rest;
}

// Runs in two parts. The first takes checkpoints, and may end early or be interrupted; the second
// resumes from any one of them. `part(settings)` runs on any number of workers.
template <class Part>
Result RunAndResume(const Model& model, const detail::EngineSettings& settings, Random& random,
                    Part part) {
  MemoryCheckpoints checkpoints;
  detail::EngineSettings early = settings;
  early.checkpoints.store = checkpoints.store();
  if (random.Chance(0.7))
    early.checkpoints.every = random.Chance(0.5) ? 1 + random.Below(4) : random.Uniform(0.3, 5);
  if (random.Chance(0.3)) early.until = Time(random.Below(20) / 20.0 * settings.until.value);
  std::atomic<std::int64_t> polls_left =
      random.Chance(0.6) ? random.Below(std::int64_t{1} << random.Below(10)) : INT64_MAX;
  early.interrupted = [&] { return --polls_left < 0; };

  Result first = part(early);
  if (first.checkpoints.empty()) return first;  // the model has failed
  if (first.failure.empty()) {
    EXPECT_EQ(std::get<0>(first.checkpoints.back()).time, first.end);
    EXPECT_EQ(first.digest,
              RunOnThreads(model, SettingsUntil(first.end.value, settings.seed), 1).digest);
  }
  const std::size_t nth =
      random.Chance(0.5) ? first.checkpoints.size() - 1 : random.Below(first.checkpoints.size());
  detail::EngineSettings late = settings;
  late.checkpoints.resumed = checkpoints.Take(nth, std::get<0>(first.checkpoints[nth]));
  return Stitched(first, nth, part(late));
}

}  // namespace pdesmas::testing
