// How the scheduler runs the cycles that keep no history: all those of a sequential run or of a
// window, and most of a stage that the workers run in step.
#include "alp/scheduler/scheduler.h"

namespace pdesmas::detail {

[[gnu::noinline]] void Scheduler::RunTraced(AgentRecord& agent, const Event& event) {
  const bool was_dead = agent.status == AgentRecord::Status::kDead;
  Reading reading{event.key};
  worker_.counters.executed +=
      worker_.cycle.Run(agent, event, worker_.event_list.payloads().Of(event), reading);
  worker_.router.PostAll(worker_.cycle.effects(), {});
  if (!was_dead && agent.status == AgentRecord::Status::kDead) worker_.Bury(agent, event.key);
}

[[gnu::always_inline]] inline void Scheduler::RunIrreversibly(const Event& event) {
  AgentRecord* agent = worker_.agents.Find(event.kind, event.slot, event.key.agent);
  if (agent == nullptr) return;
  PDESMAS_ASSERT(gvt_.key <= event.key, "nothing runs before GVT");
  RequireNewKey(event.key, irreversible_);
  irreversible_ = event.key;
  if (worker_.plan.direct()) [[likely]] {
    direct_.Run(*agent, event, worker_.event_list.payloads().Of(event));
  } else {
    RunTraced(*agent, event);
  }
  worker_.key_check.OnRunWithoutHistory(event.key, !agent->alive());
}

// `run` starts with an event that has been popped, and returns how many it has taken. It all stops
// when a whole stage has been taken. Many events of one stage are worth that only if the stage can
// be reordered.
template <class Run>
[[gnu::flatten, gnu::noinline]] std::size_t Scheduler::RunEvents(std::size_t most, Time limit,
                                                                 Run run) {
  const bool takes_stages = worker_.plan.runs_stages() && worker_.definition.ReordersStages() &&
                            (!worker_.definition.stores.empty() || team_.WantsStages());
  EventList& event_list = worker_.event_list;
  prefetcher_.Plan();
  std::size_t taken = 0;
  for (const Event* next = nullptr; taken < most && (next = NextEvent(limit)) != nullptr;) {
    const Event event = *next;
    event_list.Pop();
    prefetcher_.Step();
    if (takes_stages && event_list.next_key().SameStage(event.key)) {
      stage_.Take(event.key, &event);
      team_.NoteStageOfEvents();
      return taken;
    }
    taken += run(event);
  }
  if (taken < most && MayRun(event_list.tickets().first(), limit))
    stage_.Take(event_list.tickets().first());
  return taken;
}

std::size_t Scheduler::RunEventsSequentially(std::size_t most, Time limit, std::uint32_t threads) {
  if (threads == 1) {
    return RunEvents(most, limit, [this](const Event& event) {
      RunIrreversibly(event);
      worker_.event_list.payloads().Release(event);
      return 1;
    });
  }
  const auto is_clear = [&](const Key& key) {
    return MayRun(key, limit) && key < worker_.clp.deferred.from() &&
           key < worker_.event_list.tickets().first();
  };
  return RunEvents(most, limit, [&](const Event& first) __attribute__((noinline)) {
    return team_.RunBatch(first, std::cref(is_clear), threads);
  });
}

Progress Scheduler::RunSequentially(std::size_t most, Time limit) {
  std::size_t taken = 0;
  while (taken < most) {
    if (stage_.holds_stage()) {
      taken += team_.RunStage(most - taken);
      continue;
    }
    SweepEventsIfDue();
    taken += team_.RunEvents(most - taken, [&](std::uint32_t threads) {
      return RunEventsSequentially(most - taken, limit, threads);
    });
    if (stage_.holds_stage()) continue;
    if (taken < most && RunFieldStep(limit)) {
      ++taken;
      if (TakeLatestField()) break;
    } else {
      return {taken, taken < most};
    }
  }
  return {taken, false};
}

[[gnu::flatten]] Progress Scheduler::RunInWindow(std::size_t most, Time limit, Time bound) {
  prefetcher_.Plan();
  const bool followed = lookahead_->follows_events();
  std::size_t taken = 0;
  for (const Event* next = nullptr; taken < most && (next = NextEvent(limit)) != nullptr; ++taken) {
    const Event event = *next;
    if (event.key.time >= bound && !IsAtGvt(event)) break;
    worker_.event_list.Pop();
    prefetcher_.Step();
    if (followed) lookahead_->OnRun(event);
    latest_run_.time = std::max(latest_run_.time, event.key.time);
    RunIrreversibly(event);
    worker_.event_list.payloads().Release(event);
  }
  if (taken == most) return {taken, false};
  return {taken + ForwardEvents(limit), true};
}

// Runs the events beyond the window that no message can precede. Each stays in the event list,
// marked as cancelled.
[[gnu::noinline]] std::size_t Scheduler::ForwardEvents(Time limit) {
  std::size_t taken = 0;
  for (std::vector<Event> events; !(events = lookahead_->Forwardable(limit)).empty();
       taken += events.size()) {
    for (const Event& event : events) {
      lookahead_->OnRun(event);
      latest_run_.time = std::max(latest_run_.time, event.key.time);
      RunIrreversibly(event);
      worker_.event_list.Cancel(event.serial);
      worker_.mechanisms.Count(Mechanism::kEventForwarding);
    }
  }
  return taken;
}

std::uint64_t Scheduler::TakeMisplacedCycles() {
  constexpr std::uint64_t kAmongTiles = 32;
  const bool among_tiles = !cycles_commute_ && latest_run_.SameStage(latest_direct_stage_);
  return std::exchange(misplaced_cycles_, 0) * (among_tiles ? kAmongTiles : 1) +
         stage_.TakeMisplacedCycles();
}

Footprint Scheduler::SurveyStage() {
  if (!(latest_run_ < gvt_.key.StageStart())) return {.bounded = false};
  stage_.Take(gvt_.key);
  return stage_.Survey();
}

// Every cycle so far has committed. The savers' logs would miss the direct cycles, so they go.
void Scheduler::StartStage(const Footprint& of_all_workers) {
  latest_run_ = latest_direct_stage_ = stage_.key();
  ++stages_;
  worker_.state_log.ForgetSavedStates();
  direct_.CloseViews();
  stage_.Start(of_all_workers);
}

void Scheduler::PutBackStage() {
  if (stage_.holds_stage()) stage_.PutBack();
}

Progress Scheduler::RunStage(std::size_t most) {
  const CrashNote note = direct_.NoteForACrash();
  const std::size_t taken = stage_.Run(most);
  latest_agent_ = direct_.latest_agent();
  RollBackPremature();
  return {taken, false};
}

}  // namespace pdesmas::detail
