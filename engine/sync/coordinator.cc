#include "engine/sync/coordinator.h"

#include "core/errors.h"

namespace pdesmas::detail {
namespace {

constexpr double kRoundTripsInAPause = 7;
// Across hosts, every read by a misplaced agent races with late writes. Each of its cycles then
// causes about this many replays.
constexpr double kReplaysForAMisplacedCycle = 2;
// On one host, the settings give the cost of a pause in cycles of up to this length. Fewer cycles
// pay for it if they are heavier, down to a least share.
constexpr Seconds kUsualMisplacedCycle{1e-6};
constexpr double kLeastShareOfMisplacedCycles = 1.0 / 16;

// Bounds the size of a report when GVT leaps over a long interval with no events.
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
      pause_latency_(kRoundTripsInAPause * latency),
      recorder_(plan, observer),
      stages_(plan, latency) {}

GvtBroadcast Coordinator::Decide(GvtReport report, Seconds now) {
  Record(report, now);
  if (report.final_state) final_state_ = std::move(*report.final_state);
  if (report.figures) figures_ = std::move(*report.figures);
  MeasureRound(report, now);
  const auto status = [this] {
    return std::tuple(control_.state(), gvt_.key, gvt_.settled, window_end_);
  };
  const auto before = status();
  misplaced_cycles_ += report.misplaced_cycles;
  if (report.vote.conclusive() && !control_.ending()) AdvanceGvt(report);
  const Balancer::Moment moment{now, gvt_.key.time, report.cycles, report.agents};
  if (!report.load.workers.empty()) balancer_.Consider(report.load, moment);
  const Order order = NextOrder(report, std::get<Key>(before).time == gvt_.key.time, now);
  // A cycle that cannot be undone must not pass a sample at which the run may end.
  const bool held_back = (plan_.conservative() || holds_at_samples_) && order == Order::kRun;
  const Time limit = held_back ? std::min(control_.limit(), NextStopOfGvt()) : control_.limit();
  const bool may_run = order == Order::kRun && gvt_.key.time <= limit;
  TotalsOrders totals = NextTotalsOrders(report, may_run);
  const StageOrders stage = NextStageOrders(report, may_run);
  std::vector<Question> questions = recorder_.questions();
  const bool moves = std::exchange(stage_until_, stage.until) != stage.until || stage.survey ||
                     !totals.empty() || !questions.empty();
  return {.order = order,
          .limit = limit,
          .gvt = gvt_,
          .new_epoch = report.vote.conclusive(),
          .unchanged = report.vote.quiet() && status() == before && !moves,
          .window_end = window_end_,
          .in_key_order = key_order_.phases(),
          .stage = stage,
          .totals = std::move(totals),
          .questions = std::move(questions),
          .wants_load_report =
              control_.state() == RunControl::State::kRunning && balancer_.WantsLoadReport(moment),
          .wants_figures =
              order == Order::kFinish || (!control_.ending() && crawl_watch_.WantsFigures(now)),
          .ownership = order == Order::kHandOver ? balancer_.Enact(now) : Ownership(),
          .homes_checksum = plan_.placement.homes().checksum()};
}

// A failure to write output must also end the run in good order, or other ranks would hang.
void Coordinator::Record(GvtReport& report, Seconds now) {
  if (report.fault) recorder_.Halt();
  try {
    recorder_.Refine(report.answers);
    recorder_.Record(std::move(report.output));
    if (report.final_sample) recorder_.RecordEnd(*report.final_sample);
    recorder_.observer().OnProgress(std::min(gvt_.key.time, settings_.until), report.cycles, now);
    if (recorder_.stopped() && recorder_.samples() > plan_.samples_before()) control_.Stop();
    WatchForCrawl(report, now);
    if (report.fault) throw ModelError(*report.fault);
    if (control_.state() == RunControl::State::kSaving)
      recorder_.RecordCheckpoint(control_.pause(), report.cycles, finished_, report.shares);
  } catch (const std::exception&) {
    recorder_.Halt();
    Halt(std::current_exception());
  }
}

void Coordinator::WatchForCrawl(const GvtReport& report, Seconds now) {
  if (report.short_of_memory) crawl_watch_.NoteShortageOfMemory();
  if (!report.figures || control_.ending()) return;
  if (const std::optional<std::string> warning =
          crawl_watch_.Consider(plan_.model.definition(), *report.figures, now))
    recorder_.observer().OnWarning(*warning);
}

// Key order begins with an artificial rollback, which would disturb a pause.
void Coordinator::MeasureRound(const GvtReport& report, Seconds now) {
  const auto replayed = static_cast<double>(report.replayed);
  const double executed = static_cast<double>(report.cycles) + replayed;
  const auto last = std::exchange(last_round_, {now, executed, replayed});
  using enum RunControl::State;
  if (control_.state() != kRunning && control_.state() != kDrainingToMigrate) return;
  if (gvt_.key.time > control_.limit() || report.vote.gvt().time > control_.limit()) return;
  key_order_.Note(gvt_.key.phase(),
                  {now - last.took, executed - last.executed, replayed - last.replayed});
}

void Coordinator::Halt(std::exception_ptr reason) {
  if (!failure_) failure_ = std::move(reason);
  control_.Halt();
}

// A stop condition may end the run at any sample, so GVT waits at each until it has been recorded.
// It does so too if the cycles do.
Time Coordinator::NextStopOfGvt() const {
  const bool waits = holds_at_samples_ || plan_.model.definition().stop_condition != nullptr;
  return waits ? std::min(control_.pause(), plan_.samples[recorder_.samples()]) : control_.pause();
}

void Coordinator::AdvanceWindow(const GvtReport& report) {
  windows_ += report.cycles > std::exchange(cycles_, report.cycles) ? 1 : 0;
  if (plan_.execution == Execution::kWindowed)
    window_end_ = std::max(window_end_, std::min(report.earliest_output, report.vote.sent.time));
}

// The GVT that is broadcast may be earlier than the one that the votes allow. It is held back by
// the samples that one report can carry, by a possible end, by a total that is due, and by a cycle
// that has failed.
void Coordinator::AdvanceGvt(const GvtReport& report) {
  ++rounds_;
  if (plan_.conservative()) AdvanceWindow(report);
  // Cycles that commute commit a whole stage at a time.
  const bool commute = plan_.model.definition().CyclesCommute();
  const auto rounded = [commute](const Key& key) { return commute ? key.StageStart() : key; };
  Gvt gvt{rounded(report.vote.gvt())};
  gvt.settled = gvt.key < rounded(report.vote.sent);
  if (const std::uint64_t sample = recorder_.samples() + MostSamplesInARound(settings_);
      sample < plan_.samples.size() && plan_.samples[sample] < gvt.key.time) {
    gvt = {Key{plan_.samples[sample]}, false};
  }
  const Time possible_end = NextStopOfGvt();
  if (possible_end < settings_.until && gvt.key.time > possible_end)
    gvt = {Key{possible_end.Next()}, false};
  if (totals_.next_due() < gvt.key) gvt = {totals_.next_due(), false};
  if (report.failure.key < gvt.key) {
    // The failing cycle's own log lines still count.
    gvt = {report.failure.key.Successor(), false};
    Halt(std::make_exception_ptr(ModelError(report.failure.text)));
  }
  // A vote can be earlier than GVT. A migration's packets are keyed at the time of its pause, and
  // an instant's deferred writes at the start of their lane.
  if (gvt.key < gvt_.key) return;
  gvt_ = gvt;
  stage_settled_ = gvt.key.SameStage(report.vote.pending) && gvt.key.StageEnd() < report.vote.sent;
  control_.Reach(std::min(gvt.key.time, possible_end));
}

// GVT may for a while stand at an instant in which nothing is pending, and which needs no totals.
TotalsOrders Coordinator::NextTotalsOrders(const GvtReport& report, bool may_run) {
  if (control_.ending()) return {};
  try {
    if (totals_.measuring()) return totals_.Continue(report.totals);
  } catch (const std::exception&) {
    Halt(std::current_exception());
    return {};
  }
  const bool is_wanted =
      gvt_.key == totals_.next_due() || gvt_.key.SameInstant(report.vote.pending);
  if (may_run && is_wanted && rounds_ > 0 && totals_.until() < gvt_.key)
    return totals_.Approach(gvt_.key);
  return {};
}

StageOrders Coordinator::NextStageOrders(const GvtReport& report, bool may_run) {
  std::optional<Footprint> survey;
  if (!report.surveys.empty()) survey.emplace();
  for (const Footprint& footprint : report.surveys)
    survey->Merge(footprint, plan_.model.definition());
  StageOrders orders = stages_.Next({.gvt = gvt_.key,
                                     .settled = stage_settled_,
                                     .may_run = may_run && gvt_.key <= totals_.until(),
                                     .survey = survey,
                                     .cycles = report.cycles,
                                     .stages = report.stages});
  orders.until = std::min(orders.until, totals_.until());
  return orders;
}

// A sample that awaits answers must be recorded before a checkpoint, or the end.
bool Coordinator::AwaitsSample() const {
  if (!holds_at_samples_) return false;
  const bool is_due = recorder_.samples() < plan_.samples.size() &&
                      plan_.samples[recorder_.samples()] < gvt_.key.time;
  return !recorder_.questions().empty() || (is_due && !control_.ending());
}

Order Coordinator::NextOrder(const GvtReport& report, bool sampled, Seconds now) {
  using enum RunControl::State;
  const RunControl::State was = control_.state();
  const bool many_misplaced =
      static_cast<double>(misplaced_cycles_) > MisplacedCyclesWorthAPause(report, now);
  const Order order = control_.Next(
      {.drained = report.vote.quiet() && gvt_.key.time > control_.limit() && !AwaitsSample(),
       .sampled = sampled,
       .frontier = report.frontier,
       .interrupted = report.interrupted,
       .short_of_memory = report.wants_history_freed,
       .wants_migration = many_misplaced || balancer_.has_proposal(),
       .has_new_ownership = balancer_.has_proposal()});
  if (order == Order::kMigrate) {
    misplaced_cycles_ = 0;
    migration_began_ = now;
  }
  if (was == kMigrating && control_.state() == kRunning)
    balancer_.NoteMigration(now - migration_began_);
  if (order == Order::kSave ||
      (control_.state() == kFinishing && was != kSaving && was != kFinishing))
    finished_ = now;
  return order;
}

double Coordinator::MisplacedCyclesWorthAPause(const GvtReport& report, Seconds now) const {
  const auto cycles = static_cast<double>(report.cycles);
  const double for_the_agents =
      settings_.misplaced_cycles_for_each_agent * static_cast<double>(report.agents);
  if (pause_latency_ > Seconds(0))
    return for_the_agents + pause_latency_ / now * cycles / kReplaysForAMisplacedCycle;
  const double lightness = kUsualMisplacedCycle * cycles / (now * plan_.placement.workers());
  return (for_the_agents + static_cast<double>(settings_.misplaced_cycles)) *
         std::clamp(lightness, kLeastShareOfMisplacedCycles, 1.0);
}

Outcome Coordinator::TakeOutcome() {
  if (failure_) std::rethrow_exception(failure_);
  Outcome outcome =
      recorder_.Close(std::move(final_state_), std::move(figures_), control_.end(), finished_);
  outcome.gvt_rounds = rounds_;
  outcome.rebalancings = balancer_.changes();
  // Under null messages each worker counts its own windows.
  const std::uint64_t own_windows = outcome.total().windows;
  if (const auto windows =
          static_cast<double>(own_windows > 0 ? own_windows / outcome.workers.size() : windows_);
      windows > 0) {
    outcome.window_size = (control_.end() - settings_.checkpoints.start()) / windows;
    outcome.window_events = static_cast<double>(cycles_) / windows;
  }
  return outcome;
}

}  // namespace pdesmas::detail
