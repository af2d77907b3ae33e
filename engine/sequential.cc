#include "engine/sequential.h"

#include "alp/population/checkpoint_io.h"
#include "alp/population/population.h"
#include "alp/scheduler/scheduler.h"
#include "core/errors.h"
#include "engine/memory_guard.h"
#include "engine/output/advice.h"
#include "engine/output/output_recorder.h"
#include "engine/outside_state.h"
#include "engine/sync/totals.h"
#include "engine/threads/slice.h"
#include "transport/network.h"

namespace pdesmas::detail {
namespace {

class SequentialRun {
 public:
  SequentialRun(const Plan& plan, const EngineSettings& settings, RunObserver& observer)
      : settings_(settings),
        outside_(plan.model, settings),
        worker_(plan, network_.port(0), std::make_unique<Policy>()),
        recorder_(plan, observer) {
    Populate(worker_, [this] { guard_.RequireRoom({}, worker_.size(), checkpoints_.start()); });
    scheduler_.HoldAt(totals_.until());
    worker_.team.TakeUsage();
    stopwatch_ = Stopwatch();
  }

  Outcome Finish() {
    worker_.time_account.Charge(&TimeSpent::waiting);
    for (Time pause = checkpoints_.NextAfter(reached_, end_);;) {
      reached_ = RunTo(std::min(pause, worker_.plan.samples[recorder_.samples()]));
      const Seconds wall = stopwatch_.Elapsed();
      if (reached_ >= std::min(pause, end_)) {
        outside_.Check();
        if (reached_ == end_) return Close(wall);
        if (checkpoints_.store) Save(wall);
        pause = checkpoints_.NextAfter(reached_, end_);
      }
      worker_.time_account.Charge(&TimeSpent::output);
    }
  }

 private:
  // Returns the time that it has reached. That is earlier if the run is interrupted.
  Time RunTo(Time time) {
    for (bool full = true; full;) {
      if (settings_.interrupted()) end_ = time = std::min(time, scheduler_.next_time());
      const Progress progress = RunSlice(time);
      full = !progress.idle;
      const Seconds now = stopwatch_.Elapsed();
      slice_.Adapt(progress.taken, now);
      const Time gvt = std::min(time, scheduler_.next_time());
      recorder_.observer().OnProgress(gvt, worker_.counters.committed(), now);
      outside_.CheckNowAndThen();
      if (guard_.Due(now)) guard_.RequireRoom(now, scheduler_.size(), gvt);
    }
    worker_.time_account.ChargeCycles(worker_.counters.executed);
    if (const LogRecord failure = worker_.output.first_failure(); failure.key != Key::Last()) {
      CommitBefore(failure.key.Successor());
      throw ModelError(failure.text);
    }
    CommitBefore(Key{time.Next()});
    if (recorder_.stopped()) end_ = time;
    return time;
  }

  Progress RunSlice(Time time) {
    for (std::size_t taken = 0;;) {
      const Progress progress = scheduler_.RunSequentially(slice_.size() - taken, time);
      taken += progress.taken;
      if (!progress.idle || !OpenNextInstant(time)) return {taken, progress.idle};
    }
  }

  // Measures the totals that hold the run back. Returns false if none does.
  bool OpenNextInstant(Time time) {
    const Key next = std::min(scheduler_.next_key(), totals_.next_due());
    if (next.time > time || next <= totals_.until() || worker_.output.stop() < next) return false;
    TotalsOrders orders = totals_.Approach(next);
    while (totals_.measuring()) orders = totals_.Continue(totals_keeper_.Follow(orders));
    totals_keeper_.Follow(orders);
    scheduler_.HoldAt(totals_.until());
    return true;
  }

  void AnswerQuestions() {
    for (std::vector<Question> questions; !(questions = recorder_.questions()).empty();)
      recorder_.Refine(collector_.Answer(questions));
  }

  void CommitBefore(const Key& key) {
    CommittedOutput output;
    collector_.Collect(key, output);
    recorder_.Record(std::move(output));
    AnswerQuestions();
  }

  void Save(Seconds wall) {
    const Receipt receipt = checkpoints_.store(
        saved_++, WorkerId{0}, [&](const TakeBlock& take) { SaveShare(worker_, reached_, take); });
    recorder_.RecordCheckpoint(reached_, worker_.counters.committed(), wall,
                               {{WorkerId{0}, receipt}});
  }

  Outcome Close(Seconds wall) {
    const Team::Usage usage = worker_.team.TakeUsage();
    const ThreadLog log = worker_.thread_log;
    if (checkpoints_.store) Save(wall);
    recorder_.RecordEnd(collector_.MeasureEnd(end_));
    AnswerQuestions();
    Outcome outcome =
        recorder_.Close(TakeFinalState(worker_, settings_), TakeFigures(worker_), end_, wall);
    const Seconds serial = std::max(wall - usage.wall, Seconds(1e-9));
    outcome.teamwork = {serial / (serial + usage.busy), worker_.shared_cycles,
                        AdviceOnSharing(worker_)};
    if (settings_.shares_world) NoteThreads(log, wall, outcome);
    return outcome;
  }

  void NoteThreads(const ThreadLog& log, Seconds wall, Outcome& outcome) const {
    Scaling::Share alone{wall, worker_.counters.committed()};
    for (const auto& [threads, entry] : log.by_threads) {
      outcome.scaling.by_workers[threads] = {entry.wall, entry.cycles};
      alone = {std::max(alone.wall - entry.wall, Seconds(0)), alone.cycles - entry.cycles};
    }
    outcome.scaling.by_workers[1] = alone;
    outcome.scaling.changes = log.changes;
    const auto time_on = [](const auto& entry) { return entry.second.wall; };
    outcome.threads = std::ranges::max_element(outcome.scaling.by_workers, {}, time_on)->first;
  }

  const EngineSettings& settings_;
  OutsideState outside_;
  const Checkpointing& checkpoints_ = settings_.checkpoints;
  Time reached_ = checkpoints_.start();
  Time end_ = checkpoints_.EndOf(settings_.until);
  MemoryGuard guard_{settings_};
  Job job_;
  Network network_{job_, 1};
  WorkerState worker_;
  Scheduler scheduler_{worker_};
  OutputCollector collector_{worker_, settings_};
  OutputRecorder recorder_;
  TotalsControl totals_{worker_.plan};
  TotalsKeeper totals_keeper_{worker_};
  Stopwatch stopwatch_;
  Slice slice_{Seconds(1e-3)};
  std::uint64_t saved_ = 0;
};

}  // namespace

Outcome RunSequentially(const Plan& plan, const EngineSettings& settings, RunObserver& observer) {
  return SequentialRun(plan, settings, observer).Finish();
}

}  // namespace pdesmas::detail
