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
  runs_ = order;
  tickets_.Begin(direct, order);
}

void StageRunner::Start(const Footprint& footprint) {
  PDESMAS_ASSERT(footprint.bounded, "cycles that may touch anything run in key order");
  cycle_.lapses().Begin(stage_);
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
  cycle_.lapses().Begin(stage_);
  StartByKey(1);
}

void StageRunner::StartByKey(std::uint32_t threads) {
  order_.ByKey(stage_, threads);
  Begin(stage_.tickets.size(), CycleOrder::kByKey);
}

std::span<const Ticket> StageRunner::Coming() {
  cycle_.lapses().EndAll();
  return std::span(stage_.tickets).subspan(tickets_.next());
}

void StageRunner::Skip(std::size_t count) {
  tickets_.Skip(count);
  if (tickets_.left() == 0) PutBack();
}

void StageRunner::Pause() {
  const std::size_t left = Coming().size();
  stage_.tickets.erase(stage_.tickets.begin(),
                       stage_.tickets.end() - static_cast<std::ptrdiff_t>(left));
  stage_.kinds.clear();
  tickets_.Reset();
  running_ = false;
}

// Later cycles may depend on one that must wait. Then they are all put off with it.
void StageRunner::RunSome(std::size_t most) {
  const std::size_t first = tickets_.next();
  const bool waits = tickets_.RunSome(most);
  if (cycle_.might_wait()) CountMisplaced(first, tickets_.next());
  if constexpr (kAssertions) CheckKeys(first, tickets_.next());
  if (!waits) return;
  worker_.time_account.ChargeAbandoned(worker_.counters.executed);
  if (runs_ == CycleOrder::kByPlace && !has_repeats_)
    has_repeats_ = HasRepeats(stage_, worker_.definition);
  if (runs_ != CycleOrder::kByPlace || has_repeats_ == true) return tickets_.StopHere();
  PutOff(stage_.tickets[tickets_.next()]);
  tickets_.Skip(1);
}

// In a large stage a sample will do.
void StageRunner::CountMisplaced(std::size_t first, std::size_t end) {
  constexpr std::size_t kLargeStage = 1024;
  const std::size_t step = stage_.tickets.size() < kLargeStage ? 1 : 16;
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

// Other cycles than these may have indexed a space.
std::size_t StageRunner::Run(std::size_t most) {
  const std::size_t first = tickets_.next();
  if (stage_.events.size() < stage_.tickets.size()) worker_.mechanisms.Count(Mechanism::kTypedLoop);
  if (worker_.team.size() > 1) cycle_.ChooseWrites();
  while (tickets_.left() > 0 && tickets_.next() - first < most)
    RunSome(most - (tickets_.next() - first));
  const std::size_t taken = tickets_.next() - first;
  if (tickets_.left() == 0) PutBack();
  return taken;
}

// An event that goes back takes its payload along.
void StageRunner::PutOff(const Ticket& ticket) {
  if (stage_.AgentOf(ticket) == nullptr) return;
  worker_.mechanisms.Count(Mechanism::kPutOff);
  if (ticket.kind == Stage::kEvent) {
    worker_.event_list.PutBack(events_[ticket.slot]);
    events_[ticket.slot].flags = 0;
  } else if (const std::optional<Event> event = worker_.event_list.EventFor(stage_.key, ticket)) {
    worker_.event_list.PutBack(*event);
  }
}

// A stage that has not begun keeps its tickets, as it may be taken again after a pause.
void StageRunner::PutBack() {
  EventList& event_list = worker_.event_list;
  if (running_) {
    cycle_.lapses().EndAll();
    if (!worker_.clp.partition.sequential()) event_list.PrepareFor(size());
    stage_.ForEachAgent(
        [this](std::size_t i, const AgentRecord* /*agent*/) { PutOff(stage_.tickets[i]); },
        tickets_.next());
    for (const Event& event : events_) event_list.payloads().Release(event);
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
  tickets_.Reset();
}

}  // namespace pdesmas::detail
