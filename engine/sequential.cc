#include "engine/sequential.h"

#include "alp/population/checkpoint_io.h"
#include "alp/population/population.h"
#include "alp/scheduler/scheduler.h"
#include "core/errors.h"
#include "engine/memory_guard.h"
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
    stopwatch_ = Stopwatch();
  }

  Outcome Finish() {
    worker_.time_account.Charge(&TimeSpent::waiting);
    for (Time pause = checkpoints_.NextAfter(reached_, end_);;) {
      reached_ = RunTo(std::min(pause, worker_.plan.samples[recorder_.samples()]));
      const Seconds wall = stopwatch_.Elapsed();
      if (reached_ >= std::min(pause, end_)) {
        outside_.Check();
        if (checkpoints_.store) Save(wall);
        if (reached_ == end_) return Close(wall);
        pause = checkpoints_.NextAfter(reached_, end_);
      }
      worker_.time_account.Charge(&TimeSpent::output);
      if (WantsMark() &&
          leg_->EndsAt(MarkAt(worker_.plan, reached_, worker_.counters.executed, worker_.size())))
        return HandOff();
    }
  }

 private:
  bool WantsMark() const { return leg_ != nullptr && leg_->WantsMark(); }

  // Returns the time that it has reached. That is earlier if the run is interrupted, or a mark is
  // wanted.
  Time RunTo(Time time) {
    for (bool full = true; full;) {
      if (settings_.interrupted()) end_ = time = std::min(time, scheduler_.next_time());
      const Progress progress = RunSlice(time);
      full = !progress.idle;
      const Seconds now = stopwatch_.Elapsed();
      slice_.Adapt(progress.taken, now);
      const Time gvt = std::min(time, scheduler_.next_time());
      recorder_.observer().OnProgress(gvt, worker_.counters.executed, now);
      outside_.CheckNowAndThen();
      if (guard_.Due(now)) guard_.RequireRoom(now, scheduler_.size(), gvt);
      if (full && WantsMark()) time = std::clamp(scheduler_.last_time(), reached_, time);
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
    recorder_.RecordCheckpoint(reached_, worker_.counters.executed, wall, {{WorkerId{0}, receipt}});
  }

  Outcome Close(Seconds wall) {
    recorder_.RecordEnd(collector_.MeasureEnd(end_));
    AnswerQuestions();
    return recorder_.Close(TakeFinalState(worker_, settings_), TakeFigures(worker_), end_, wall);
  }

  Outcome HandOff() {
    outside_.Check();
    const Seconds wall = stopwatch_.Elapsed();
    leg_->KeepShare([&](const TakeBlock& take) { SaveShare(worker_, reached_, take); });
    return recorder_.HandOff(*leg_, TakeFigures(worker_), reached_, wall);
  }

  const EngineSettings& settings_;
  OutsideState outside_;
  const Checkpointing& checkpoints_ = settings_.checkpoints;
  LegControl* leg_ = settings_.leg;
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
