#pragma once

#include <map>

#include "alp/direct/stage_runner.h"
#include "alp/team/batches.h"
#include "alp/team/divided_stage.h"

namespace pdesmas::detail {

// Chooses how the coming cycles of a run with one world are to run: on the leader alone, as a
// divided stage, or in batches.
class TeamScheduler {
 public:
  TeamScheduler(WorkerState& worker, StageRunner& alone, EntryWriter& entries)
      : worker_(worker), alone_(alone), entries_(entries) {}

  // Runs some of the stage that the StageRunner holds, and returns how many tickets it has taken.
  std::size_t RunStage(std::size_t most);

  // Times `run(threads)`, which takes up to about `most` events and returns how many. With several
  // threads it calls RunBatch.
  template <class Run>
  std::size_t RunEvents(std::size_t most, Run run) {
    Governor& governor = events_.governor;
    const bool is_timed = !governor.Ignores(static_cast<double>(events_taken_));
    const std::uint32_t threads =
        is_timed && MaySpeculate(events_) ? governor.Threads(static_cast<double>(most)) : 1;
    const std::optional<Stopwatch> stopwatch = is_timed ? std::optional(Stopwatch()) : std::nullopt;
    committed_ = worker_.counters.committed();
    const std::size_t taken = run(threads);
    if (taken > 0) events_taken_ = taken;
    if (taken == 0 || !stopwatch) return taken;
    taken_ = taken;
    time_ = stopwatch->Elapsed();
    Note(events_, threads);
    return taken;
  }
  // Whether the events take so long that a stage of them is worth dividing. After a stage that has
  // proved too short for that, the answer is no for one slice.
  bool WantsStages() {
    const bool was_short = std::exchange(stage_was_short_, false);
    return worker_.team.size() > 1 &&
           (worker_.team.forced() || (events_.governor.cost() > kCostOfACommit && !was_short));
  }
  void NoteStageOfEvents() {
    stage_was_short_ = events_.governor.IsTooShort(static_cast<double>(alone_.size()));
  }
  std::size_t RunBatch(const Event& first, const Batches::IsClear& is_clear,
                       std::uint32_t threads) {
    return batches().RunEvents(first, is_clear, threads, events_);
  }

 private:
  // The leader takes about this long for each cycle that another core has run in a batch.
  static constexpr Seconds kCostOfACommit{100e-9};

  Batches& batches() { return batches_ ? *batches_ : batches_.emplace(worker_, entries_); }
  bool MaySpeculate(const Pace& pace) const;
  Pace& PaceOf(const Key& stage);
  void Note(Pace& pace, std::uint32_t threads) {
    const std::uint64_t committed = worker_.counters.committed();
    pace.governor.Note(threads, static_cast<double>(std::exchange(taken_, 0)),
                       std::exchange(time_, {}), committed - std::exchange(committed_, committed));
  }

  void Start(Pace& pace, std::uint32_t threads);
  std::size_t RunDivided(Pace& pace);
  std::size_t RunBatches(Pace& pace, std::uint32_t threads, std::size_t most);

  WorkerState& worker_;
  StageRunner& alone_;
  EntryWriter& entries_;
  DividedStage divided_{worker_, alone_.stage(), entries_};
  std::optional<Batches> batches_;

  // By phase, and whether cycles of the same instant have caused the stage.
  std::map<std::pair<Phase, bool>, Pace> stages_;
  Pace events_{{worker_.team, worker_.thread_log}};
  // By the last call of RunEvents that took any.
  std::size_t events_taken_ = 0;
  bool stage_was_short_ = false;

  // For the present stage: whether it is worth timing, whether it may be divided and among how many
  // threads it is, and what each ticket has cost to put in order.
  bool is_timed_ = false;
  bool divisible_ = false;
  std::uint32_t threads_ = 1;
  Seconds ordering_{};
  // The work that no governor has heard of yet, and the cycles before it. A stage that may be
  // divided is judged as a whole, unless it is long.
  std::size_t taken_ = 0;
  Seconds time_{};
  std::uint64_t committed_ = 0;
};

}  // namespace pdesmas::detail
