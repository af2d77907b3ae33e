#include "engine/coordinator.h"

#include "core/errors.h"

namespace pdesmas::detail {
namespace {

// Bounds a wave's size when GVT leaps over a long empty stretch.
std::uint64_t MostSamplesInAWave(const EngineSettings& settings) {
  constexpr std::uint64_t kWithoutLists = 1024;
  const std::uint64_t step = settings.samples_between_lists;
  return step == 0 ? kWithoutLists : std::min(step, kWithoutLists);
}

}  // namespace

Coordinator::Coordinator(const Plan& plan, const EngineSettings& settings, RunObserver& observer)
    : plan_(plan), settings_(settings), chronicle_(plan, observer), limit_(settings.until) {}

Verdict Coordinator::Judge(Report report, Seconds now) {
  Record(report, now);
  if (report.remains) remains_ = std::move(*report.remains);
  const Gvt before = gvt_;
  const State was = state_;
  stray_cycles_ += report.stray_cycles;
  if (report.vote.conclusive() && state_ < State::kHalting) AdvanceGvt(report);
  const Verdict::Order order = NextOrder(report, now);
  const bool lull = report.vote.quiet() && state_ == was && gvt_.key == before.key &&
                    gvt_.settled == before.settled;
  return {order, limit_, gvt_, report.vote.conclusive(), lull};
}

// A failure to write output must also end the run in good order, or other ranks would hang.
void Coordinator::Record(Report& report, Seconds now) {
  try {
    chronicle_.Record(std::move(report.harvest));
    chronicle_.observer().OnProgress(std::min(gvt_.key.time, settings_.until), report.cycles, now);
  } catch (const std::exception&) {
    Halt(std::current_exception());
  }
}

void Coordinator::Halt(std::exception_ptr reason) {
  if (!failure_) failure_ = std::move(reason);
  if (state_ != State::kFinishing) state_ = State::kHalting;
  limit_ = Time(-1);
}

void Coordinator::AdvanceGvt(const Report& report) {
  ++rounds_;
  const bool by_place = plan_.options.order == RunOrder::kByPlace;
  const auto rank = [by_place](const Key& key) { return by_place ? key.StageStart() : key; };
  Gvt gvt{rank(report.vote.gvt())};
  gvt.settled = gvt.key < rank(report.vote.sent);
  if (const std::uint64_t sample = chronicle_.samples() + MostSamplesInAWave(settings_);
      sample < plan_.samples.size() && plan_.samples[sample] < gvt.key.time) {
    gvt = {Key{plan_.samples[sample]}, false};
  }
  if (report.failure.key < gvt.key) {
    // The failing cycle's own log lines still count.
    gvt = {report.failure.key.Successor(), false};
    Halt(std::make_exception_ptr(ModelError(report.failure.text)));
  }
  if (gvt_.key <= gvt.key) gvt_ = gvt;
}

Verdict::Order Coordinator::NextOrder(const Report& report, Seconds now) {
  using enum Verdict::Order;
  const bool drained = report.vote.quiet() && gvt_.key.time > limit_;
  const auto worth_a_pause =
      static_cast<double>(settings_.stray_cycles) +
      settings_.stray_cycles_for_each_agent * static_cast<double>(report.agents);
  // Even the last commit can send packets, and none may be left in flight.
  if (drained && state_ == State::kFinishing) return kExit;
  if (drained && (state_ == State::kRunning || state_ == State::kHalting)) {
    state_ = State::kFinishing;
    finished_ = now;
    return kFinish;
  }
  if (state_ == State::kRunning && static_cast<double>(stray_cycles_) > worth_a_pause) {
    state_ = State::kFreezing;
    return kFreeze;
  }
  if (state_ == State::kFreezing) {
    state_ = State::kDraining;
    limit_ = report.frontier;
  } else if (state_ == State::kDraining && drained) {
    state_ = State::kMigrating;
    return kMigrate;
  } else if (state_ == State::kMigrating && drained) {
    state_ = State::kRunning;
    limit_ = settings_.until;
    stray_cycles_ = 0;
  }
  return kRun;
}

Outcome Coordinator::TakeOutcome() {
  if (failure_) std::rethrow_exception(failure_);
  Outcome outcome = chronicle_.Close(std::move(remains_));
  outcome.wall = finished_;
  outcome.gvt_rounds = rounds_;
  return outcome;
}

}  // namespace pdesmas::detail
