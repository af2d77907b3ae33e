#include "study/schedule/concurrent.h"

#include "study/schedule/replication_worker.h"

namespace pdesmas::detail {
namespace {

// One thread's replicas, which take turns. Seat s runs the runs s, s + seats, s + 2 seats and so
// on, so all threads agree on which are under way without a word.
class Rota final : public Driven {
 public:
  Rota(Stages& stages, Channels& port, std::size_t seats)
      : stages_(stages), board_(port), seats_(seats), collects_(Raw(port.self()) == 0) {}

  Progress Advance(std::size_t most, Seconds now) override {
    if (board_.Sort()) idle_turns_ = 0;
    for (auto& [run, recording] : board_.TakeRecordings()) Collect(run, std::move(recording));
    if (seated_ < seats_) {
      replicas_.push_back(std::make_unique<Replica>(stages_, board_, seated_++, now));
      return {0, false};
    }
    if (replicas_.empty()) return {0, true};
    // An empty step tells the last one when its work ended, and lets it answer its mail.
    const bool worked = std::exchange(worked_, false);
    if (worked && !replicas_[turn_]->done()) replicas_[turn_]->Advance(0, now);
    if (replicas_[turn_]->done()) return Succeed(now);

    turn_ = (turn_ + 1) % replicas_.size();
    const Progress progress = replicas_[turn_]->Advance(most, now);
    worked_ = progress.taken > 0;
    idle_turns_ = progress.idle && !worked_ && !replicas_[turn_]->done() ? idle_turns_ + 1 : 0;
    return {progress.taken, idle_turns_ >= replicas_.size(), progress.gvt_moved};
  }

  Seconds next_alarm() const override {
    Seconds alarm = Seconds::max();
    for (const auto& replica : replicas_) alarm = std::min(alarm, replica->next_alarm());
    return alarm;
  }
  Seconds mean_cycle() const override {
    return replicas_.empty() ? Seconds(0) : replicas_[0]->mean_cycle();
  }
  bool done() const override {
    return seated_ == seats_ && replicas_.empty() &&
           (!collects_ || collected_ == stages_.workload().runs);
  }

  void RethrowFailure() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  Progress Succeed(Seconds now) {
    const std::size_t run = replicas_[turn_]->run() + seats_;
    replicas_[turn_].reset();
    if (run < stages_.workload().runs) {
      replicas_[turn_] = std::make_unique<Replica>(stages_, board_, run, now);
    } else {
      std::erase(replicas_, nullptr);
      turn_ = 0;
    }
    idle_turns_ = 0;
    return {0, false};
  }

  // After a failure the later runs fail as they start, which ends all threads in good order.
  void Collect(std::size_t run, Recording recording) {
    ++collected_;
    try {
      if (!failure_) in_order_.Add(run, std::move(recording));
    } catch (const std::exception&) {
      failure_ = std::current_exception();
      stages_.RefuseTheRest();
    }
  }

  Stages& stages_;
  Switchboard board_;
  std::size_t seats_;
  std::size_t seated_ = 0;
  std::vector<std::unique_ptr<Replica>> replicas_;
  std::size_t turn_ = 0;
  bool worked_ = false;
  // In a row, with no mail between them.
  std::size_t idle_turns_ = 0;

  bool collects_;
  std::size_t collected_ = 0;
  InOrder in_order_{stages_.workload()};
  std::exception_ptr failure_;
};

}  // namespace

void RunConcurrently(const Workload& workload, std::uint32_t threads, std::uint32_t at_once,
                     Job& job) {
  Network network(job, threads);
  Stages stages(workload, threads, job.ranks());
  std::vector<std::unique_ptr<Rota>> rotas(threads);
  Crew crew(threads);
  job.Together([&] {
    crew.Perform([&](std::uint32_t thread) {
      rotas[thread] = std::make_unique<Rota>(stages, network.port(thread),
                                             std::min<std::size_t>(at_once, workload.runs));
    });
  });
  DriveAll(crew, network, job, [&](std::uint32_t thread) -> Driven& { return *rotas[thread]; });
  job.Together([&] { rotas[0]->RethrowFailure(); });
}

}  // namespace pdesmas::detail
