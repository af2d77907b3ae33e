#include "alp/team/divided_stage.h"

namespace pdesmas::detail {

// Another thread may want to be alone, so the cycles run in short steps.
void DividedStage::RunPortion(Portion& portion, const Stopwatch& round) {
  constexpr Seconds kRound{10e-3};
  constexpr std::size_t kFullOutbox = std::size_t{1} << 20;
  constexpr Seconds kStep{10e-6};
  const std::size_t forced = worker_.plan.thresholds.cycles_in_a_batch;
  const auto step = forced > 0 ? forced
                               : static_cast<std::size_t>(std::clamp(
                                     kStep / (pace_->governor.cost() + kStep / 256), 1.0, 256.0));
  const Seconds began = round.Elapsed();
  Seconds now = began;
  const auto goes_on = [&](std::size_t steps) {
    return forced > 0 ? steps < forced
                      : now < kRound && portion.outbox.packets.size() < kFullOutbox;
  };
  for (std::size_t steps = 0; portion.runner.left() > 0 && goes_on(steps); ++steps) {
    for (std::size_t end = portion.runner.next() + std::min(step, portion.runner.left());
         portion.runner.next() < end;)
      portion.runner.RunSome(end - portion.runner.next());
    worker_.team.Yield();
    now = round.Elapsed();
  }
  portion.busy += now - began;
}

std::size_t DividedStage::Run() {
  const auto left = [this] {
    std::size_t sum = 0;
    for (const auto& portion : portions()) sum += portion->runner.left();
    return sum;
  };
  const std::size_t before = left();
  const Stopwatch round;
  ForEachPortion([&](Portion& portion, std::size_t /*index*/) { RunPortion(portion, round); });
  for (const auto& portion : portions()) Post(*portion);
  const std::size_t after = left();
  if (after == 0) EndWave();
  return before - after;
}

void DividedStage::Post(Portion& portion) {
  const std::uint64_t cycles = std::exchange(portion.desk.counters.executed, 0);
  worker_.counters.executed += cycles;
  (shape_ == nullptr ? worker_.shared_cycles.by_place : worker_.shared_cycles.by_tiles) += cycles;
  for (Packet& packet : Packets(portion.outbox.packets)) {
    packet.type == PacketType::kWrite ? worker_.cycle_parts.WriteFinal(packet, packet.payload())
                                      : worker_.cycle_parts.Post(packet, packet.payload());
  }
  portion.outbox.packets.clear();
  for (const auto& [tally, sum] : std::exchange(portion.outbox.tallies, {}))
    worker_.output.tallies().SumFor(tally, stage_.key).Merge(sum);
  EventList& events = portion.desk.event_list;
  for (const Event& event : events.TakeAll()) {
    worker_.event_list.Add(event.key, {event.slot, event.kind}, Action{event.action},
                           worker_.event_list.NextSerial(), events.payloads().Of(event));
    events.payloads().Release(event);
  }
}

// Appends the portions' tickets and pending entries to the worker's lists, in the order of the
// portions. The threads do the copying, each of what it has written and will read next.
void DividedStage::MergeLists() {
  std::vector<std::vector<std::function<void()>>> copies(count_);
  const auto append = [&](std::size_t portion, const auto& from, auto& to) {
    const std::size_t at = to.size();
    to.resize(at + from.size());
    copies[portion].emplace_back(
        [from = std::span(from), &to, at] { std::ranges::copy(from, to.data() + at); });
  };
  for (std::size_t i = 0; i < count_; ++i) {
    Portion& portion = *portions_[i];
    portion.cycle.ForgetOpenTickets();
    for (TicketLists& lists = portion.desk.event_list.tickets(); lists.lists() > 0;) {
      const Key stage = lists.first();
      append(i, portion.lists.emplace_back(stage, lists.TakeFirst()).second,
             worker_.event_list.tickets().Open(stage));
    }
    for (std::size_t store = 0; store < worker_.definition.stores.size(); ++store) {
      const auto space = static_cast<StoreId>(store);
      append(i, portion.desk.entries.pending(space), entries_.pending(space));
    }
  }
  ForEachPortion([&](Portion& portion, std::size_t index) {
    for (const auto& copy : copies[index]) copy();
    for (; !portion.lists.empty(); portion.lists.pop_back()) {
      auto& [stage, tickets] = portion.lists.back();
      portion.desk.event_list.tickets().Recycle(stage.phase(), std::move(tickets));
    }
    portion.desk.entries.ForgetPending();
  });
  entries_.NotePending(stage_.key);
}

void DividedStage::EndWave() {
  worker_.JoinPools();
  Rebalance();
  stage_.tickets.clear();
  stage_.kinds.clear();
  for (const auto& portion : portions()) {
    const auto put_off = std::span(portion->stage.tickets).subspan(portion->runner.next());
    stage_.tickets.insert(stage_.tickets.end(), put_off.begin(), put_off.end());
    worker_.mechanisms.Merge(std::exchange(portion->desk.mechanisms, {}));
    worker_.patterns.Merge(portion->desk.patterns);
  }
  const bool has_second_wave = std::exchange(first_wave_, false) && !stage_.tickets.empty() &&
                               count_ > (shape_->torus ? 1U : 2U);
  if (has_second_wave && DivideIntoStripes(false)) return;
  count_ = pace_->shares.size();
  Tickets left(stage_.tickets.begin(), stage_.tickets.end());
  worker_.event_list.tickets().Recycle(stage_.key.phase(),
                                       std::exchange(stage_.tickets, std::move(left)));
  MergeLists();
  count_ = 0;
}

}  // namespace pdesmas::detail
