#pragma once

#include <mutex>

#include "engine/worker.h"
#include "study/schedule/multiplexer.h"
#include "study/schedule/workload.h"

namespace pdesmas::detail {

// The models and plans that a rank's threads share. The first to need one makes it.
class Stages {
 public:
  struct Stage {
    Task task;
    std::optional<Plan> plan;
    std::optional<std::string> failure;
    std::uint32_t entered = 0;
  };

  Stages(const Workload& workload, std::uint32_t threads, std::uint32_t ranks)
      : workload_(workload), threads_(threads), ranks_(ranks) {}

  // Each thread calls it once for each run. It throws what preparing the run threw.
  std::shared_ptr<const Stage> Enter(std::size_t run);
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
  std::map<std::size_t, std::shared_ptr<Stage>> stages_;
};

// One thread's worker of one concurrent run. Whatever it throws fails that run alone.
class Replica final : public Driven {
 public:
  Replica(Stages& stages, Switchboard& board, std::size_t run, Seconds now);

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

  Stages& stages_;
  Switchboard& board_;
  std::size_t run_;
  Switchboard::Line line_{board_, run_};
  Recorder recorder_{stages_.workload().keeps_lines};
  Seconds began_;
  std::shared_ptr<const Stages::Stage> stage_;
  // Null once it has given up.
  std::unique_ptr<Worker> worker_;
  bool done_ = false;
};

}  // namespace pdesmas::detail
