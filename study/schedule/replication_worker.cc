#include "study/schedule/replication_worker.h"

#include "engine/run.h"

namespace pdesmas::detail {

std::shared_ptr<const SharedPlans::SharedPlan> SharedPlans::Enter(std::size_t run) {
  const std::scoped_lock lock(mutex_);
  const std::shared_ptr<SharedPlan> shared =
      plans_.try_emplace(run, std::make_shared<SharedPlan>()).first->second;
  try {
    if (shared->entered == 0) {
      if (refusing_) throw ModelError("the runs have been called off");
      shared->task = workload_.prepare(run);
      const auto& [model, settings] = shared->task;
      shared->plan.emplace(
          MakePlan(*model, CensusOf(*model, settings, ranks_), settings, threads_ * ranks_));
    }
  } catch (const std::exception& error) {
    shared->failure = CauseOf(error);
  }
  if (++shared->entered == threads_) plans_.erase(run);
  if (shared->failure) throw ModelError(*shared->failure);
  return shared;
}

ReplicationWorker::ReplicationWorker(SharedPlans& plans, Multiplexer& multiplexer, std::size_t run,
                                     Seconds now)
    : plans_(plans), multiplexer_(multiplexer), run_(run), began_(now) {
  const Stopwatch set_up;
  try {
    shared_ = plans.Enter(run);
    worker_ =
        std::make_unique<Worker>(*shared_->plan, shared_->task.settings, channels_, recorder_);
  } catch (const std::exception& error) {
    GiveUp(CauseOf(error));
  }
  began_ += set_up.Elapsed();
}

Progress ReplicationWorker::Advance(std::size_t most, Seconds now) {
  Progress progress{0, true};
  if (worker_ && !channels_.aborted().empty()) GiveUp("");
  try {
    if (worker_) progress = worker_->Advance(most, std::max(now - began_, Seconds(0)));
  } catch (const std::exception& error) {
    GiveUp(CauseOf(error));
  }
  if (worker_ ? worker_->done() : channels_.aborted().size() == channels_.workers()) Finish();
  return progress;
}

void ReplicationWorker::GiveUp(const std::string& cause) {
  worker_.reset();
  channels_.Abort(cause);
}

Outcome ReplicationWorker::TakeOutcome() {
  for (const auto& [worker, cause] : channels_.aborted()) {
    if (!cause.empty()) throw ModelError(cause);
  }
  if (!worker_) throw ModelError("");
  Outcome outcome = worker_->TakeOutcome();
  outcome.threads = plans_.threads();
  outcome.ranks = plans_.ranks();
  outcome.notes = shared_->plan->census.notes;
  return outcome;
}

void ReplicationWorker::Finish() {
  if (Raw(channels_.self()) == 0)
    multiplexer_.SendRecording(run_, recorder_.Close([this] { return TakeOutcome(); }));
  channels_.Close();
  done_ = true;
}

}  // namespace pdesmas::detail
