#include "study/schedule/concurrent.h"

#include "study/schedule/replication_worker.h"

namespace pdesmas::detail {
namespace {

// Steps one thread's replication workers in turn. Each occupies a slot (a seat), and seat s takes
// the runs s, s + seats, s + 2 seats and so on. So all threads agree on which runs are under way
// without communicating.
class RoundRobin final : public Driven {
 public:
  RoundRobin(SharedPlans& plans, Channels& port, std::size_t seats)
      : plans_(plans), multiplexer_(port), slots_(seats), collects_(Raw(port.self()) == 0) {}

  Progress Advance(std::size_t most, Seconds now) override {
    if (multiplexer_.Sort()) idle_turns_ = 0;
    for (auto& [run, recording] : multiplexer_.TakeRecordings()) Collect(run, std::move(recording));
    if (filled_slots_ < slots_) {
      workers_.push_back(
          std::make_unique<ReplicationWorker>(plans_, multiplexer_, filled_slots_++, now));
      return {0, false};
    }
    if (workers_.empty()) return {0, true};
    // Give the worker that ran last a step of no events, so that it stops timing its work and
    // handles its incoming packets before another takes the thread.
    const bool worked = std::exchange(worked_, false);
    if (worked && !workers_[turn_]->done()) workers_[turn_]->Advance(0, now);
    if (workers_[turn_]->done()) return StartNextRun(now);

    turn_ = (turn_ + 1) % workers_.size();
    const Progress progress = workers_[turn_]->Advance(most, now);
    worked_ = progress.taken > 0;
    idle_turns_ = progress.idle && !worked_ && !workers_[turn_]->done() ? idle_turns_ + 1 : 0;
    return {progress.taken, idle_turns_ >= workers_.size(), progress.gvt_moved};
  }

  Seconds next_alarm() const override {
    Seconds alarm = Seconds::max();
    for (const auto& worker : workers_) alarm = std::min(alarm, worker->next_alarm());
    return alarm;
  }
  Seconds mean_cycle() const override {
    return workers_.empty() ? Seconds(0) : workers_[0]->mean_cycle();
  }
  bool done() const override {
    return filled_slots_ == slots_ && workers_.empty() &&
           (!collects_ || collected_ == plans_.workload().runs);
  }

  void RethrowFailure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  Progress StartNextRun(Seconds now) {
    const std::size_t run = workers_[turn_]->run() + slots_;
    workers_[turn_].reset();
    if (run < plans_.workload().runs) {
      workers_[turn_] = std::make_unique<ReplicationWorker>(plans_, multiplexer_, run, now);
    } else {
      std::erase(workers_, nullptr);
      turn_ = 0;
    }
    idle_turns_ = 0;
    return {0, false};
  }

  // If taking a recording throws, the later runs are made to fail as they start, so that all
  // threads end cleanly.
  void Collect(std::size_t run, Recording recording) {
    ++collected_;
    try {
      if (!failure_) in_order_.Add(run, std::move(recording));
    } catch (const std::exception&) {
      failure_ = std::current_exception();
      plans_.RefuseTheRest();
    }
  }

  SharedPlans& plans_;
  Multiplexer multiplexer_;
  std::size_t slots_;
  std::size_t filled_slots_ = 0;
  std::vector<std::unique_ptr<ReplicationWorker>> workers_;
  std::size_t turn_ = 0;
  bool worked_ = false;
  // Consecutive turns in which a worker was idle and no batch arrived.
  std::size_t idle_turns_ = 0;

  bool collects_;
  std::size_t collected_ = 0;
  InOrder in_order_{plans_.workload()};
  std::exception_ptr failure_;
};

}  // namespace

void RunConcurrently(const Workload& workload, std::uint32_t threads, std::uint32_t at_once,
                     Job& job) {
  Network network(job, threads);
  SharedPlans plans(workload, threads, job.ranks());
  std::vector<std::unique_ptr<RoundRobin>> round_robins(threads);
  ThreadPool pool(threads, job);
  job.Together([&] {
    pool.Perform([&](std::uint32_t thread) {
      round_robins[thread] = std::make_unique<RoundRobin>(
          plans, network.port(thread), std::min<std::size_t>(at_once, workload.runs));
    });
  });
  DriveAll(pool, network, job,
           [&](std::uint32_t thread) -> Driven& { return *round_robins[thread]; });
  job.Together([&] { round_robins[0]->RethrowFailure(); });
}

}  // namespace pdesmas::detail
