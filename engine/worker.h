#pragma once

#include <optional>

#include "engine/memory_guard.h"
#include "engine/output/tracker.h"
#include "engine/outside_state.h"
#include "engine/sync/coordinator.h"
#include "engine/sync/protocol.h"
#include "engine/threads/drive.h"
#include "engine/threads/pacing.h"

namespace pdesmas::detail {

// One worker of a parallel engine. It never blocks, and its caller passes in the real time. So a
// thread can drive it, or a test can interleave many workers from a seed.
class Worker final : public Driven {
 public:
  // Sets up this worker's share of the model. Only worker 0 uses the observer.
  Worker(const Plan& plan, const EngineSettings& settings, Channels& channels,
         RunObserver& observer);

  // Takes in what has arrived, runs up to `most` events, and does its part in the GVT round.
  Progress Advance(std::size_t most, Seconds now) override;
  Seconds next_alarm() const override;
  Seconds mean_cycle() const override {
    return load_monitor_.total_busy() /
           std::max(static_cast<double>(worker_.counters.executed) + load_monitor_.rule_cycles(),
                    1.0);
  }
  bool done() const override { return done_; }

  // Only on worker 0, once it is done.
  Outcome TakeOutcome() { return coordinator_->TakeOutcome(); }

 private:
  std::unique_ptr<Protocol> MakeProtocol();
  void ReceivePackets();
  void WatchMemory(Seconds now);
  void NoteForTimeline(Seconds now);
  Progress RunEvents(std::size_t most);
  void OnBroadcast(const GvtBroadcast& broadcast);
  void BeginRound(const GvtBroadcast& broadcast);
  void FollowStageOrders(const StageOrders& orders);
  void CarryOut(const GvtBroadcast& broadcast);
  // Calls `work`, and reports what it throws as a fault. After a fault it does nothing.
  void Attempt(const std::function<void()>& work);
  void Save(Time time);
  void SpoolLists();
  void Measure(const GvtBroadcast& broadcast);
  bool MayReport() const { return !reported_ && reports_awaited_ == 0; }
  void Report();

  const EngineSettings& settings_;
  OutsideState outside_;
  Seconds latency_;
  Pacing pacing_ = Pacing::For(latency_);
  // Declared before the worker's state, so that its claim lasts until that memory is freed.
  MemoryGuard guard_;
  CrashHandlers crash_handlers_;
  WorkerState worker_;
  Scheduler scheduler_{worker_};
  OutputCollector collector_;
  TotalsKeeper totals_{worker_};
  LoadMonitor load_monitor_{worker_, settings_.balancing};
  std::unique_ptr<Protocol> protocol_;
  std::optional<Tracker> tracker_;
  // Null except on worker 0.
  std::unique_ptr<Coordinator> coordinator_;
  std::vector<WorkerId> children_;
  // These number the checkpoints and the files of spooled agents.
  std::uint64_t checkpoints_ = 0;
  std::uint64_t spooled_ = 0;

  // No cycle runs until all that set-up sent has arrived, or one could miss a starting agent.
  bool started_ = false;
  Time limit_{-1};
  // Whether the last step ran any event.
  bool ran_ = false;
  // Worker 0 has found a GVT that it has yet to act on.
  bool gvt_is_fresh_ = false;
  // Whether GVT has moved since the last step.
  bool gvt_moved_ = false;
  Seconds send_by_{};
  bool done_ = false;
  bool faulted_ = false;

  // The GVT round under way, and the broadcast that starts the next if it has arrived.
  GvtBroadcast broadcast_;
  std::optional<GvtBroadcast> arrived_;
  GvtReport report_;
  GvtReport children_report_;
  std::size_t reports_awaited_ = 0;
  bool reported_ = false;
  Seconds report_by_{};
};

}  // namespace pdesmas::detail
