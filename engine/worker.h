#pragma once

#include <optional>

#include "engine/memory_guard.h"
#include "engine/sync/coordinator.h"
#include "engine/sync/null_messages.h"
#include "engine/threads/drive.h"
#include "engine/threads/pacing.h"

namespace pdesmas::detail {

// One worker of a parallel engine. It never blocks and reads no clock, so a thread can drive
// it, or a test can interleave many of them from a seed.
class Worker final : public Driven {
 public:
  // Sets up this worker's share of the model. Only worker 0 uses the observer.
  Worker(const Plan& plan, const EngineSettings& settings, Channels& channels,
         RunObserver& observer);

  // Takes in what has arrived, runs up to `most` events, and does its part in the GVT wave.
  Progress Advance(std::size_t most, Seconds now) override;
  Seconds next_alarm() const override;
  Seconds mean_cycle() const override {
    return busy_ / std::max(static_cast<double>(worker_.counters.executed), 1.0);
  }
  bool done() const override { return done_; }

  // Worker 0's, once it is done.
  Outcome TakeOutcome() { return coordinator_->TakeOutcome(); }

 private:
  Progress RunSome(std::size_t most);
  Progress RunConservatively(std::size_t most);
  void Receive(const Packet& packet);
  void OnBroadcast(const GvtBroadcast& broadcast);
  void CarryOut(const GvtBroadcast& broadcast);
  void Save(Time time);
  void SpoolLists();
  void UpdateHorizon();
  void Vote();

  const EngineSettings& settings_;
  Seconds latency_;
  Pacing pacing_ = Pacing::For(latency_);
  // It outlives the memory that it claims.
  MemoryGuard guard_{settings_, latency_};
  WorkerState worker_;
  Scheduler scheduler_{worker_};
  OutputCollector collector_;
  LoadMonitor load_monitor_{worker_, settings_.balancing};
  std::unique_ptr<Coordinator> coordinator_;
  std::optional<NullMessages> promises_;
  // No message from another worker is before this, and whether it has moved since a cycle last ran.
  Time bound_;
  bool bound_moved_ = false;
  std::uint64_t checkpoints_ = 0;
  std::uint64_t spooled_ = 0;
  std::vector<WorkerId> children_;

  // No cycle runs until all that set-up sent has arrived, or one could miss a starting agent.
  bool started_ = false;
  Time limit_{-1};
  Time horizon_;
  // Whether the horizon cut the last step short, and how long it has kept the worker idle in all.
  bool at_horizon_ = false;
  Seconds blocked_{};
  // The same for running events.
  bool ran_ = false;
  Seconds busy_{};
  // Worker 0 has found a GVT that it has yet to act on.
  bool gvt_is_fresh_ = false;
  // Since the last step.
  bool gvt_moved_ = false;
  Seconds send_by_{};
  bool done_ = false;

  // The wave under way.
  std::optional<GvtBroadcast> arrived_;
  GvtBroadcast broadcast_;
  GvtReport report_;
  GvtReport children_report_;
  std::size_t reports_awaited_ = 0;
  bool voted_ = false;
  Seconds vote_by_{};
};

}  // namespace pdesmas::detail
