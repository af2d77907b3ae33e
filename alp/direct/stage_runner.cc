#include "alp/direct/stage_runner.h"

#include "alp/population/migration.h"

namespace pdesmas::detail {

void StageRunner::Take(const Key& key, const Event* first) {
  EventList& event_list = worker_.event_list;
  stage_.key = key.StageStart();
  holds_stage_ = true;
  cycle_.ForgetOpenTickets();
  if (event_list.tickets().first() == stage_.key) stage_.tickets = event_list.tickets().TakeFirst();
  if (first != nullptr) stage_.Add(*first);
  for (const Event* event = event_list.Top(); event != nullptr && event->key.SameStage(stage_.key);
       event = event_list.Top()) {
    stage_.Add(*event);
    event_list.Pop();
  }
  stage_.TurnWakesIntoTickets();
}

Footprint StageRunner::Survey() {
  has_repeats_.reset();
  // A deferred space does not yet list an agent born in this instant, so the worker in whose region
  // it runs could not put off the cycles near it.
  const auto is_deferred = [&](std::size_t kind) { return worker_.agents.layout(kind).deferred; };
  if (stage_.key.depth() > 0 && !worker_.clp.partition.sequential() &&
      !worker_.definition.CyclesCommute() && std::ranges::any_of(stage_.Kinds(), is_deferred))
    return {.bounded = false};
  return FootprintOf(stage_, worker_.definition, worker_.reach);
}

void StageRunner::Begin(std::size_t direct, CycleOrder order) {
  running_ = true;
  direct_ = direct;
  runs_ = order;
  cycle_.SetByPlace(order == CycleOrder::kByPlace);
  cycle_.lapses().Begin(stage_);
  prefetcher_.Plan(order, direct);
  cycle_.PrefetchAmong(stage_, prefetcher_);
}

void StageRunner::Start(const Footprint& footprint) {
  PDESMAS_ASSERT(footprint.bounded, "cycles that may touch anything run in key order");
  if (worker_.definition.CyclesCommute()) {
    order_.ByPlace(stage_);
    Begin(stage_.tickets.size(), CycleOrder::kByPlace);
  } else {
    Begin(order_.ByTiles(stage_, footprint), CycleOrder::kByTiles);
  }
}

// A stage that fits the cache has little to gain from tiles. Nor has one on grids, where a cycle
// needs so little that it can be prefetched.
void StageRunner::StartAlone() {
  const Definition& definition = worker_.definition;
  if (definition.CyclesCommute()) {
    Start({});
    return;
  }
  const auto is_continuous = [](const StoreSpec& store) {
    return store.type == StoreType::kSpace && !store.geometry.grid;
  };
  if (stage_.tickets.size() > 16 * worker_.plan.thresholds.cycles_in_a_tile &&
      definition.ReordersStages() && std::ranges::any_of(definition.stores, is_continuous)) {
    if (const Footprint footprint = Survey(); footprint.bounded) {
      Start(footprint);
      return;
    }
  }
  order_.ByKey(stage_);
  Begin(stage_.tickets.size(), CycleOrder::kByKey);
}

// Returns false if the cycle must wait.
bool StageRunner::RunEvent(const Event& event) {
  PayloadStore& payloads = worker_.event_list.payloads();
  if (AgentRecord* agent = worker_.agents.Find(event.kind, event.slot, event.key.agent))
    cycle_.Run(*agent, event, payloads.Of(event));
  if (cycle_.TakeAbandoned()) return false;
  payloads.Release(event);
  return true;
}

// For the prefetching, the stage's last ticket repeats.
void StageRunner::FindNextDue() {
  const std::size_t lead = prefetcher_.needed() ? Surroundings::kRecordLead : 0;
  const std::size_t count = std::min(kMostDue + lead, direct_ - next_);
  Due* due = due_.data();
  for (const Ticket& ticket : std::span(stage_.tickets).subspan(next_, count)) {
    Prefetch(&ticket + kMostDue);
    due->agent = &stage_.RecordOf(ticket);
    std::memcpy(&due++->ticket, &ticket, sizeof ticket);  // GCC would copy each member singly
  }
  if (count < kMostDue + lead) std::fill_n(due, lead, due[-1]);
  due_from_ = next_;
  due_end_ = next_ + std::min(count, kMostDue);
}

// Later cycles may depend on one that must wait. Then they are all put off with it.
void StageRunner::RunUpTo(std::size_t end) {
  if (next_ >= due_end_) FindNextDue();
  const std::size_t first = next_;
  const Due* const due = &due_[next_ - due_from_];
  bool waits = false;
  if (due->ticket.kind == Stage::kEvent) {
    if (prefetcher_.needed()) cycle_.LookAhead(due);
    waits = !RunEvent(stage_.events[due->ticket.slot]);
    next_ += waits ? 0 : 1;
  } else {
    const Due* const last = due + (std::min(end, due_end_) - next_);
    next_ += static_cast<std::size_t>(cycle_.Run(stage_.key, due, last) - due);
    waits = cycle_.TakeAbandoned();
  }
  if (cycle_.might_wait()) CountMisplaced(first, next_);
  if constexpr (kAssertions) CheckKeys(first, next_);
  if (!waits) return;
  worker_.time_account.ChargeAbandoned(worker_.counters.executed);
  if (runs_ == CycleOrder::kByPlace && !has_repeats_)
    has_repeats_ = HasRepeats(stage_, worker_.definition);
  if (runs_ == CycleOrder::kByPlace && has_repeats_ == false) {
    PutOff(stage_.tickets[next_++]);
  } else {
    direct_ = next_;
  }
}

// In a large stage a sample will do.
void StageRunner::CountMisplaced(std::size_t first, std::size_t end) {
  constexpr std::size_t kLargeStage = 1024;
  const std::size_t step = direct_ < kLargeStage ? 1 : 16;
  for (std::size_t i = (first + step - 1) / step * step; i < end; i += step) {
    const AgentRecord* agent = stage_.AgentOf(stage_.tickets[i]);
    misplaced_cycles_ += agent != nullptr && IsMisplaced(worker_, *agent) ? step : 0;
  }
}

void StageRunner::CheckKeys(std::size_t first, std::size_t end) {
  for (const Ticket& ticket : std::span(stage_.tickets).subspan(first, end - first)) {
    if (const AgentRecord* agent = stage_.AgentOf(ticket))
      worker_.key_check.OnRunWithoutHistory(
          {stage_.key.time, stage_.key.stage, ticket.tie, agent->id}, false);
  }
}

std::size_t StageRunner::Run(std::size_t most) {
  const std::size_t first = next_;
  if (stage_.events.size() < stage_.tickets.size()) worker_.mechanisms.Count(Mechanism::kTypedLoop);
  while (next_ < direct_ && next_ - first < most)
    RunUpTo(next_ + std::min(direct_ - next_, most - (next_ - first)));
  const std::size_t taken = next_ - first;
  if (next_ == direct_) PutBack();
  return taken;
}

void StageRunner::PutOff(const Ticket& ticket) {
  const std::optional<Event> event = ticket.kind == Stage::kEvent
                                         ? stage_.events[ticket.slot]
                                         : worker_.event_list.EventFor(stage_.key, ticket);
  if (!event) return;
  if (stage_.AgentOf(ticket) == nullptr) {
    worker_.event_list.payloads().Release(*event);
    return;
  }
  worker_.mechanisms.Count(Mechanism::kPutOff);
  worker_.event_list.PutBack(*event);
}

// A stage that has not begun keeps its tickets, as it may be taken again after a pause.
void StageRunner::PutBack() {
  EventList& event_list = worker_.event_list;
  if (running_) {
    cycle_.lapses().EndAll();
    if (!worker_.clp.partition.sequential()) event_list.PrepareFor(size());
    stage_.ForEachAgent(
        [this](std::size_t i, const AgentRecord* /*agent*/) { PutOff(stage_.tickets[i]); }, next_);
    event_list.tickets().Recycle(stage_.key.phase(), std::exchange(stage_.tickets, {}));
  } else {
    event_list.PrepareFor(stage_.events.size());
    for (const Event& event : stage_.events) event_list.PutBack(event);
    std::erase_if(stage_.tickets,
                  [](const Ticket& ticket) { return ticket.kind == Stage::kEvent; });
    event_list.tickets().PutBack(stage_.key, std::exchange(stage_.tickets, {}));
  }
  stage_.events.clear();
  stage_.kinds.clear();
  holds_stage_ = running_ = false;
  next_ = due_end_ = direct_ = 0;
  cycle_.SetByPlace(false);
}

}  // namespace pdesmas::detail
