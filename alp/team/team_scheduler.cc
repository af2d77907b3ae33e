#include "alp/team/team_scheduler.h"

namespace pdesmas::detail {

bool TeamScheduler::MaySpeculate(const Pace& pace) const {
  return worker_.team.forced() ||
         pace.governor.cost() * (1 - 1.0 / worker_.team.size()) > kCostOfACommit;
}

Pace& TeamScheduler::PaceOf(const Key& stage) {
  return stages_
      .try_emplace({stage.phase(), stage.depth() > 0}, Pace{{worker_.team, worker_.thread_log}})
      .first->second;
}

void TeamScheduler::Start(Pace& pace, std::uint32_t threads) {
  const Stopwatch stopwatch;
  const std::size_t size = alone_.size();
  if (taken_ > 0) Note(pace, 1);
  if (alone_.running()) {
    pace.governor.NoteWaste(static_cast<double>(size) * ordering_);
    alone_.Pause();
  }
  if (divisible_) threads > 1 ? alone_.Trim() : divided_.Trim(0);
  if (threads == 1) {
    alone_.StartAlone();
  } else if (divisible_ && divided_.Start(threads, pace)) {
    threads_ = threads;
    time_ = stopwatch.Elapsed();
  } else {
    divisible_ = false;
    alone_.StartByKey(threads);
  }
  ordering_ = stopwatch.Elapsed() / static_cast<double>(std::max<std::size_t>(size, 1));
}

// A stage may pass from the leader to the team at any ticket, and from batches back to the leader.
// To divide what is left of it means to order that again, so it must be much.
std::size_t TeamScheduler::RunStage(std::size_t most) {
  constexpr Seconds kWorthOrderingAgain{20e-3};
  const bool is_new = !alone_.running() && !divided_.running();
  const auto left = static_cast<double>(alone_.size());
  Pace* const pace = worker_.team.size() > 1 && alone_.key().lane() == Lane::kCycles
                         ? &PaceOf(alone_.key())
                         : nullptr;
  if (divided_.running()) return RunDivided(*pace);
  if (is_new) is_timed_ = pace != nullptr && !pace->governor.Ignores(left);
  if (!is_timed_) {
    if (is_new) alone_.StartAlone();
    return alone_.Run(most);
  }

  if (is_new) divisible_ = divided_.Suits() && !worker_.plan.thresholds.speculates_always;
  const bool may_divide = divisible_ && (is_new || worker_.team.forced() ||
                                         left * pace->governor.cost() > kWorthOrderingAgain);
  const bool may_speculate = !divisible_ && MaySpeculate(*pace) && (is_new || alone_.by_key());
  const std::uint32_t threads = may_divide || may_speculate ? pace->governor.Threads(left) : 1;
  if (taken_ == 0) committed_ = worker_.counters.committed();
  if (is_new || (threads > 1 && may_divide)) Start(*pace, threads);
  if (divided_.running()) return RunDivided(*pace);

  const Stopwatch stopwatch;
  const std::size_t taken = threads > 1 ? RunBatches(*pace, threads, most) : alone_.Run(most);
  taken_ += taken;
  time_ += stopwatch.Elapsed() + static_cast<double>(taken) * ordering_;
  if (!divisible_ || !alone_.holds_stage() || time_ > kWorthOrderingAgain / 4) Note(*pace, threads);
  return taken;
}

std::size_t TeamScheduler::RunDivided(Pace& pace) {
  const Stopwatch stopwatch;
  std::size_t taken = divided_.Run();
  if (!divided_.running()) {
    alone_.StartByKey(1);
    taken += alone_.Run(SIZE_MAX);
  }
  taken_ += taken;
  time_ += stopwatch.Elapsed();
  if (!divided_.running()) Note(pace, threads_);
  return taken;
}

std::size_t TeamScheduler::RunBatches(Pace& pace, std::uint32_t threads, std::size_t most) {
  std::size_t taken = 0;
  do {
    const std::size_t count = batches().RunTickets(alone_.stage(), alone_.Coming(), threads, pace);
    alone_.Skip(count);
    taken += count;
  } while (taken < most && alone_.holds_stage());
  return taken;
}

}  // namespace pdesmas::detail
