#include "engine/sync/coordinator.h"

#include "core/errors.h"

namespace pdesmas::detail {
namespace {

constexpr double kRoundTripsInAPause = 7;
// Across hosts all of a stray's reads race with late writes, and it causes about this many replays.
constexpr double kReplaysForAMisplacedCycle = 2;

// Bounds a wave's size when GVT leaps over a long empty stretch.
std::uint64_t MostSamplesInARound(const EngineSettings& settings) {
  constexpr std::uint64_t kWithoutLists = 1024;
  const std::uint64_t step = settings.samples_between_lists;
  return step == 0 ? kWithoutLists : std::min(step, kWithoutLists);
}

}  // namespace

Coordinator::Coordinator(const Plan& plan, const EngineSettings& settings, Seconds latency,
                         RunObserver& observer)
    : plan_(plan),
      settings_(settings),
      rounds_of_a_pause_(kRoundTripsInAPause * latency),
      recorder_(plan, observer) {}

GvtBroadcast Coordinator::Decide(GvtReport report, Seconds now) {
  Record(report, now);
  if (report.final_state) final_state_ = std::move(*report.final_state);
  const Gvt before = gvt_;
  const State was = state_;
  const Time bound = bound_;
  misplaced_cycles_ += report.misplaced_cycles;
  if (report.vote.conclusive() && state_ < State::kHalting) AdvanceGvt(report);
  const Balancer::Moment moment{now, gvt_.key.time, report.cycles, report.agents};
  if (!report.load.workers.empty()) balancer_.Consider(report.load, moment);
  const GvtBroadcast::Order order = NextOrder(report, now);
  const bool unchanged = report.vote.quiet() && state_ == was && gvt_.key == before.key &&
                         gvt_.settled == before.settled && bound_ == bound;
  // What cannot be undone must not pass a sample at which the run may end.
  const Time limit =
      plan_.conservative && order == GvtBroadcast::Order::kRun ? std::min(limit_, Hold()) : limit_;
  return {order,
          limit,
          gvt_,
          report.vote.conclusive(),
          unchanged,
          bound_,
          state_ == State::kRunning && balancer_.WantsLoadReport(moment),
          order == GvtBroadcast::Order::kHandOver ? balancer_.Enact(now) : Ownership(),
          plan_.placement.homes().checksum()};
}

// A failure to write output must also end the run in good order, or other ranks would hang.
void Coordinator::Record(GvtReport& report, Seconds now) {
  try {
    recorder_.Record(std::move(report.output));
    recorder_.observer().OnProgress(std::min(gvt_.key.time, settings_.until), report.cycles, now);
    if (recorder_.stopped() && reached_ < end_ && recorder_.samples() > plan_.samples_before()) {
      end_ = pause_ = reached_;
      must_retreat_ = true;
    }
    if (report.fault) throw ModelError(*report.fault);
    if (state_ == State::kSaving)
      recorder_.RecordCheckpoint(pause_, report.cycles, finished_, report.shares);
  } catch (const std::exception&) {
    Halt(std::current_exception());
  }
}

void Coordinator::Halt(std::exception_ptr reason) {
  if (!failure_) failure_ = std::move(reason);
  if (state_ != State::kFinishing) state_ = State::kHalting;
  limit_ = Time(-1);
}

// The run may end at any sample, so GVT waits there until the sample has been judged.
Time Coordinator::Hold() const {
  const bool may_stop = plan_.model.definition().stop_condition != nullptr;
  return may_stop ? std::min(pause_, plan_.samples[recorder_.samples()]) : pause_;
}

void Coordinator::AdvanceWindow(const GvtReport& report) {
  windows_ += report.cycles > std::exchange(cycles_, report.cycles) ? 1 : 0;
  if (plan_.RunsInWindows())
    bound_ = std::max(bound_, std::min(report.earliest_output, report.vote.sent.time));
}

void Coordinator::AdvanceGvt(const GvtReport& report) {
  ++rounds_;
  if (plan_.conservative) AdvanceWindow(report);
  const bool by_place = plan_.options.order == RunOrder::kByPlace;
  const auto rank = [by_place](const Key& key) { return by_place ? key.StageStart() : key; };
  Gvt gvt{rank(report.vote.gvt())};
  gvt.settled = gvt.key < rank(report.vote.sent);
  if (const std::uint64_t sample = recorder_.samples() + MostSamplesInARound(settings_);
      sample < plan_.samples.size() && plan_.samples[sample] < gvt.key.time) {
    gvt = {Key{plan_.samples[sample]}, false};
  }
  const Time hold = Hold();
  if (hold < settings_.until && gvt.key.time > hold) gvt = {Key{hold.Next()}, false};
  if (report.failure.key < gvt.key) {
    // The failing cycle's own log lines still count.
    gvt = {report.failure.key.Successor(), false};
    Halt(std::make_exception_ptr(ModelError(report.failure.text)));
  }
  if (gvt.key < gvt_.key) return;
  gvt_ = gvt;
  reached_ = std::min(gvt.key.time, hold);
}

GvtBroadcast::Order Coordinator::Enter(State state, Time limit, GvtBroadcast::Order order) {
  state_ = state;
  limit_ = limit;
  return order;
}

GvtBroadcast::Order Coordinator::NextOrder(const GvtReport& report, Seconds now) {
  using enum GvtBroadcast::Order;
  if (must_retreat_ &&
      (state_ <= State::kDrainingToMigrate || state_ == State::kDrainingToRelieve)) {
    must_retreat_ = false;
    return Enter(State::kRunning, end_, kRetreat);
  }
  if (state_ == State::kFreezing && report.interrupted && plan_.conservative) {
    end_ = pause_ = std::max(report.frontier, reached_);
    return Enter(State::kRunning, end_, kRun);
  }
  if (state_ == State::kFreezing) return Enter(State::kDrainingToMigrate, report.frontier, kRun);
  if (state_ == State::kSaving) {
    if (pause_ == end_) return Enter(State::kFinishing, end_, kFinish);
    last_pause_ = std::exchange(pause_, settings_.checkpoints.NextAfter(pause_, end_));
    return Enter(State::kRunning, pause_, kRun);
  }
  if (report.vote.quiet() && gvt_.key.time > limit_) return OrderWhenDrained(now);
  return state_ <= State::kDrainingToMigrate ? OrderWhileRunning(report, now) : kRun;
}

double Coordinator::MisplacedCyclesWorthAPause(const GvtReport& report, Seconds now) const {
  const double waves = rounds_of_a_pause_ > Seconds(0)
                           ? rounds_of_a_pause_ / now * static_cast<double>(report.cycles) /
                                 kReplaysForAMisplacedCycle
                           : static_cast<double>(settings_.misplaced_cycles);
  return waves + settings_.misplaced_cycles_for_each_agent * static_cast<double>(report.agents);
}

GvtBroadcast::Order Coordinator::OrderWhileRunning(const GvtReport& report, Seconds now) {
  using enum GvtBroadcast::Order;
  const bool may_retreat = reached_ > last_pause_;
  if (may_retreat && report.interrupted && reached_ < end_ && end_ == settings_.until) {
    // What cannot be undone is finished instead.
    if (plan_.conservative) return Enter(State::kFreezing, limit_, kFreeze);
    end_ = pause_ = reached_;
    return Enter(State::kRunning, end_, kRetreat);
  }
  if (may_retreat && report.wants_history_freed)
    return Enter(State::kDrainingToRelieve, last_pause_ = reached_, kRetreat);

  // After a retreat to the end, the frontier lies beyond it, and no pause could clear all history.
  const bool migrates =
      state_ == State::kRunning && end_ == settings_.until &&
      (static_cast<double>(misplaced_cycles_) > MisplacedCyclesWorthAPause(report, now) ||
       balancer_.has_proposal());
  return migrates ? Enter(State::kFreezing, limit_, kFreeze) : kRun;
}

GvtBroadcast::Order Coordinator::OrderWhenDrained(Seconds now) {
  using enum GvtBroadcast::Order;
  switch (state_) {
    case State::kDrainingToMigrate:
      if (balancer_.has_proposal()) return Enter(State::kHandingOver, limit_, kHandOver);
      [[fallthrough]];
    case State::kHandingOver:
      misplaced_cycles_ = 0;
      migration_began_ = now;
      return Enter(State::kMigrating, limit_, kMigrate);
    case State::kDrainingToRelieve:
      return Enter(State::kRelieving, limit_, kRelieve);
    case State::kMigrating:
      balancer_.NoteMigration(now - migration_began_);
      [[fallthrough]];
    case State::kRelieving:
      return Enter(State::kRunning, pause_, kRun);
    // Even the last commit can send packets, and none may be left in flight.
    case State::kFinishing:
      return kExit;
    default:
      finished_ = now;
      if (state_ == State::kRunning && settings_.checkpoints.store)
        return Enter(State::kSaving, pause_, kSave);
      return Enter(State::kFinishing, limit_, kFinish);
  }
}

Outcome Coordinator::TakeOutcome() {
  if (failure_) std::rethrow_exception(failure_);
  Outcome outcome = recorder_.Close(std::move(final_state_), end_, finished_);
  outcome.gvt_rounds = rounds_;
  outcome.rebalancings = balancer_.changes();
  const std::uint64_t own_windows = outcome.total().windows;
  if (const auto windows =
          static_cast<double>(own_windows > 0 ? own_windows / outcome.workers.size() : windows_);
      windows > 0) {
    outcome.window_size = (end_ - settings_.checkpoints.start()) / windows;
    outcome.window_events = static_cast<double>(cycles_) / windows;
  }
  return outcome;
}

}  // namespace pdesmas::detail
