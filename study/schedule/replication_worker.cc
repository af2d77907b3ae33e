#include "study/schedule/replication_worker.h"

#include "engine/run.h"

namespace pdesmas::detail {

std::shared_ptr<const Stages::Stage> Stages::Enter(std::size_t run) {
  const std::scoped_lock lock(mutex_);
  const std::shared_ptr<Stage> stage =
      stages_.try_emplace(run, std::make_shared<Stage>()).first->second;
  try {
    if (stage->entered == 0) {
      if (refusing_) throw ModelError("the runs have been called off");
      stage->task = workload_.prepare(run);
      const auto& [model, settings] = stage->task;
      stage->plan.emplace(
          MakePlan(*model, CensusOf(*model, settings, ranks_), settings, threads_ * ranks_));
    }
  } catch (const std::exception& error) {
    stage->failure = CauseOf(error);
  }
  if (++stage->entered == threads_) stages_.erase(run);
  if (stage->failure) throw ModelError(*stage->failure);
  return stage;
}

Replica::Replica(Stages& stages, Switchboard& board, std::size_t run, Seconds now)
    : stages_(stages), board_(board), run_(run), began_(now) {
  const Stopwatch set_up;
  try {
    stage_ = stages.Enter(run);
    worker_ = std::make_unique<Worker>(*stage_->plan, stage_->task.settings, line_, recorder_);
  } catch (const std::exception& error) {
    GiveUp(CauseOf(error));
  }
  began_ += set_up.Elapsed();
}

Progress Replica::Advance(std::size_t most, Seconds now) {
  Progress progress{0, true};
  if (worker_ && !line_.hung_up().empty()) GiveUp("");
  try {
    if (worker_) progress = worker_->Advance(most, std::max(now - began_, Seconds(0)));
  } catch (const std::exception& error) {
    GiveUp(CauseOf(error));
  }
  if (worker_ ? worker_->done() : line_.hung_up().size() == line_.workers()) Finish();
  return progress;
}

void Replica::GiveUp(const std::string& cause) {
  worker_.reset();
  line_.HangUp(cause);
}

Outcome Replica::TakeOutcome() {
  for (const auto& [worker, cause] : line_.hung_up()) {
    if (!cause.empty()) throw ModelError(cause);
  }
  if (!worker_) throw ModelError("");
  Outcome outcome = worker_->TakeOutcome();
  outcome.threads = stages_.threads();
  outcome.ranks = stages_.ranks();
  return outcome;
}

void Replica::Finish() {
  if (Raw(line_.self()) == 0)
    board_.SendRecording(run_, recorder_.Close([this] { return TakeOutcome(); }));
  line_.Close();
  done_ = true;
}

}  // namespace pdesmas::detail
