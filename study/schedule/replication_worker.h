#pragma once

#include <mutex>

#include "engine/worker.h"
#include "study/schedule/multiplexer.h"
#include "study/schedule/workload.h"

namespace pdesmas::detail {

// Each concurrent run's model and plan, shared by a rank's threads. The first thread to need them
// builds them.
class SharedPlans {
 public:
  struct SharedPlan {
    Task task;
    std::optional<Plan> plan;
    std::optional<std::string> failure;
    std::uint32_t entered = 0;
  };

  SharedPlans(const Workload& workload, std::uint32_t threads, std::uint32_t ranks)
      : workload_(workload), threads_(threads), ranks_(ranks) {}

  // Each thread calls it once for each run. It throws what preparing the run threw.
  std::shared_ptr<const SharedPlan> Enter(std::size_t run);
  void RefuseTheRest() { refusing_ = true; }
  const Workload& workload() const { return workload_; }
  std::uint32_t threads() const { return threads_; }
  std::uint32_t ranks() const { return ranks_; }

 private:
  const Workload& workload_;
  std::uint32_t threads_;
  std::uint32_t ranks_;
  std::atomic<bool> refusing_ = false;
  std::mutex mutex_;
  std::map<std::size_t, std::shared_ptr<SharedPlan>> plans_;
};

// One thread's worker in one concurrent run. An exception in it fails only that run.
class ReplicationWorker final : public Driven {
 public:
  ReplicationWorker(SharedPlans& plans, Multiplexer& multiplexer, std::size_t run, Seconds now);

  Progress Advance(std::size_t most, Seconds now) override;
  Seconds next_alarm() const override {
    return worker_ ? began_ + worker_->next_alarm() : Seconds::max();
  }
  Seconds mean_cycle() const override { return worker_ ? worker_->mean_cycle() : Seconds(0); }
  bool done() const override { return done_; }
  std::size_t run() const { return run_; }

 private:
  void GiveUp(const std::string& cause);
  Outcome TakeOutcome();
  void Finish();

  SharedPlans& plans_;
  Multiplexer& multiplexer_;
  std::size_t run_;
  Multiplexer::RunChannels channels_{multiplexer_, run_};
  Recorder recorder_{plans_.workload().keeps_lines};
  Seconds began_;
  std::shared_ptr<const SharedPlans::SharedPlan> shared_;
  // Null once the run has been aborted.
  std::unique_ptr<Worker> worker_;
  bool done_ = false;
};

}  // namespace pdesmas::detail
