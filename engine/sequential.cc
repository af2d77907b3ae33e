#include "engine/sequential.h"

#include "alp/population/checkpoint_io.h"
#include "alp/population/population.h"
#include "alp/scheduler/scheduler.h"
#include "core/errors.h"
#include "engine/memory_guard.h"
#include "engine/output/output_recorder.h"
#include "engine/threads/slice.h"
#include "transport/network.h"

namespace pdesmas::detail {
namespace {

class SequentialRun {
 public:
  SequentialRun(const Plan& plan, const EngineSettings& settings, RunObserver& observer)
      : settings_(settings),
        worker_(plan, network_.port(0), std::make_unique<Policy>()),
        recorder_(plan, observer) {
    Populate(worker_, [this] { guard_.RequireRoom({}, worker_.size(), checkpoints_.start()); });
    stopwatch_ = Stopwatch();
  }

  Outcome Finish() {
    for (Time reached = checkpoints_.start();;) {
      const Time pause = checkpoints_.NextAfter(reached, end_);
      do {
        reached = RunTo(std::min(pause, worker_.plan.samples[recorder_.samples()]));
      } while (reached < std::min(pause, end_));
      const Seconds wall = stopwatch_.Elapsed();
      if (checkpoints_.store) Save(reached, wall);
      if (reached == end_)
        return recorder_.Close(TakeFinalState(worker_, end_, settings_.list_agents), end_, wall);
    }
  }

 private:
  // Returns the time that it has reached, which is earlier only if the run is interrupted.
  Time RunTo(Time time) {
    for (bool full = true; full;) {
      if (settings_.interrupted()) end_ = time = std::min(time, scheduler_.next_time());
      const std::size_t taken = scheduler_.RunSequentially(slice_.size(), time);
      full = taken == slice_.size();
      const Seconds now = stopwatch_.Elapsed();
      slice_.Adapt(taken, now);
      const Time gvt = std::min(time, scheduler_.next_time());
      recorder_.observer().OnProgress(gvt, worker_.counters.executed, now);
      if (guard_.Due(now)) guard_.RequireRoom(now, worker_.size(), gvt);
    }
    if (const LogRecord failure = worker_.output.first_failure(); failure.key != Key::Last()) {
      CommitBefore(failure.key.Successor());
      throw ModelError(failure.text);
    }
    CommitBefore(Key{time.Next()});
    if (recorder_.stopped()) end_ = time;
    return time;
  }

  void CommitBefore(const Key& key) {
    CommittedOutput output;
    collector_.Collect(key, output);
    recorder_.Record(std::move(output));
  }

  void Save(Time time, Seconds wall) {
    const Receipt receipt = checkpoints_.store(
        saved_++, WorkerId{0}, [&](const TakeBlock& take) { SaveShare(worker_, time, take); });
    recorder_.RecordCheckpoint(time, worker_.counters.executed, wall, {{WorkerId{0}, receipt}});
  }

  const EngineSettings& settings_;
  const Checkpointing& checkpoints_ = settings_.checkpoints;
  Time end_ = checkpoints_.EndOf(settings_.until);
  MemoryGuard guard_{settings_};
  Job job_;
  Network network_{job_, 1};
  WorkerState worker_;
  Scheduler scheduler_{worker_};
  OutputCollector collector_{worker_, settings_};
  OutputRecorder recorder_;
  Stopwatch stopwatch_;
  Slice slice_{Seconds(1e-3)};
  std::uint64_t saved_ = 0;
};

}  // namespace

Outcome RunSequentially(const Plan& plan, const EngineSettings& settings, RunObserver& observer) {
  return SequentialRun(plan, settings, observer).Finish();
}

}  // namespace pdesmas::detail
