// The loop that runs a kind's tickets as direct cycles. It is compiled with the model, where it
// knows the kind's types and can inline its handler. It does what is common itself, and calls the
// engine for the rest.
#pragma once

#include "../../clp/cell_status.h"
#include "../types/neighbours.h"
#include "ports.h"
#include "surroundings.h"

namespace pdesmas::detail {

// What the loop needs to pass on a change in an agent's own entry. If it has none of these, or the
// agent has gone beyond `reach`, the engine does it.
struct InLineWrites {
  double reach = 0;
  // Whether no store holds the entry, so that there is nothing to do.
  bool unindexed = false;
  // For a deferred space: the agents that it will get from their records.
  DenseVector<AgentRecord*>* pending = nullptr;
  // For an immediate grid. `status` is null in a sequential run, where every cell is private.
  const SiteLists* sites = nullptr;
  const CellStatus* status = nullptr;
  const Lattice* lattice = nullptr;
};

class TypedLoop {
 public:
  virtual ~TypedLoop() = default;

  // Prefetches for the tickets after this one, where the loop cannot.
  virtual void LookAhead(const Ticket* ticket) const = 0;
  // Called before each cycle if `prepares` is set.
  virtual void Prepare() = 0;
  // Called after each cycle that the loop cannot finish itself.
  virtual void Finish() = 0;

  // The loop runs from `next` until `end`, or a ticket of another kind. If a cycle throws, `next`
  // is its ticket.
  const Ticket* next = nullptr;
  const Ticket* end = nullptr;
  // How many of the tickets so far were void.
  std::uint64_t skipped = 0;
  // Tickets before this one prefetch for those after them. If the stage's kinds share a space,
  // and their needs are all in `surroundings`, the loop does that itself. Otherwise that is null.
  const Ticket* prefetch_end = nullptr;
  const Surroundings* surroundings = nullptr;

  // By kind.
  std::vector<const RecordPool*> pools;

  // For the running kind.
  const InLineWrites* writes = nullptr;
  bool prepares = false;
  // Whether a cycle may have to be abandoned.
  bool may_wait = false;
};

template <class InSpace>
[[gnu::always_inline]] inline void PrefetchAfter(const Ticket* ticket,
                                                 const RecordPool* const* pools,
                                                 const Surroundings& around) {
  constexpr BodyOffsets kOffsets(kEntryLayout<InSpace>);
  const auto agent = [&](std::size_t lead) -> AgentRecord& {
    return (*pools[ticket[lead].kind])[ticket[lead].slot];
  };
  pools[ticket[Surroundings::kRecordLead].kind]->PrefetchRecord(
      ticket[Surroundings::kRecordLead].slot);
  const bool has_links = !around.networks.empty();
  if (AnyPoint<typename InSpace::Point> ? around.has_indexes() : has_links)
    around.FetchIndexes(agent(Surroundings::kIndexLead), kEntryLayout<InSpace>, kOffsets);
  if (has_links) around.FetchArcs(agent(Surroundings::kContentLead).id);
}

// For an agent's first change in an instant, or one that follows that. Returns false for any other.
[[gnu::always_inline]] inline bool Defer(AgentRecord& agent, const BodyOffsets& offsets,
                                         const Key& cycle, DenseVector<AgentRecord*>& pending) {
  WriteMark& written = offsets.LastWrite(agent);
  if (!agent.pending) {
    if (written.IsIn(cycle)) return false;
    agent.pending = true;
    pending.push_back(&agent);
  }
  written.Set(cycle.InLane(Lane::kDeferredWrites));
  return true;
}

// Returns false if the engine must do it.
template <class Grid>
[[gnu::always_inline]] inline bool WriteToGrid(const InLineWrites& writes, AgentRecord& agent,
                                               bool moved) {
  constexpr EntryLayout kLayout = kEntryLayout<Grid>;
  constexpr BodyOffsets kOffsets(kLayout);
  constexpr int kAxes = kDimensions<typename Grid::Point>;
  const SiteLists& sites = *writes.sites;
  const std::byte* const body = agent.bytes() + kOffsets.body;
  const Slot slot = kOffsets.AttachedSlot(agent);
  if (sites.one_per_site && moved) return false;
  if (writes.status != nullptr) {
    const CellIndex cell = writes.lattice->CellOf(kLayout.PositionIn(body));
    if (slot == 0 || writes.status[cell] != CellStatus::kOwned ||
        writes.status[agent.cell] != CellStatus::kOwned)
      return false;
    agent.cell = cell;
  }
  sites.changes += moved ? 1 : 0;
  if (sites.lapsed) return true;
  if (moved) {
    sites.Unlink<kAxes>(slot);
    sites.PlaceOf<kAxes>(slot).site = LoadAs<std::array<int, kAxes>>(body);
    sites.Link<kAxes>(slot);
  }
  std::memcpy(sites.entries->states + slot * kLayout.state_size(), body + kLayout.state_in_body(),
              kLayout.state_size());
  return true;
}

template <class InSpace>
[[gnu::always_inline]] inline bool WriteInLine(const InLineWrites& writes, const CyclePort& port,
                                               AgentRecord& agent) {
  using Point = typename InSpace::Point;
  constexpr BodyOffsets kOffsets(kEntryLayout<InSpace>);
  if (writes.pending != nullptr) return Defer(agent, kOffsets, port.key, *writes.pending);
  if constexpr (AnyPoint<Point>) {
    const Coordinates position = kEntryLayout<InSpace>.PositionIn(agent.bytes() + kOffsets.body);
    if (!port.IsNear<Point>(position, writes.reach)) return false;
    if constexpr (GridPoint<Point>) {
      if (writes.sites != nullptr)
        return WriteToGrid<InSpace>(writes, agent, !port.IsNear<Point>(position, 0));
    }
  }
  return writes.unindexed;
}

// `kCall(method, model, agent, world)` calls one of the kind's wake-up methods. A kind with no
// space counts as in one with no position and no state.
template <class InSpace, auto kCall>
[[gnu::flatten]] void RunTickets(const Model& model, TypedLoop& loop, Context& world) {
  constexpr BodyOffsets kOffsets(kEntryLayout<InSpace>);
  CyclePort& port = PortOf(world);
  const std::uint8_t kind = loop.next->kind;
  const RecordPool* const* const pools = loop.pools.data();
  const RecordPool& pool = *pools[kind];
  const Timer* const timers = pool.layout.spec.timers.data();
  const Key stage = port.key;
  const bool deferred = pool.layout.deferred;
  for (const Ticket* ticket = loop.next; ticket != loop.end && ticket->kind == kind;
       loop.next = ++ticket) {
    if (ticket < loop.prefetch_end)
      loop.surroundings != nullptr ? PrefetchAfter<InSpace>(ticket, pools, *loop.surroundings)
                                   : loop.LookAhead(ticket);
    AgentRecord& agent = pool[ticket->slot];
    if (!agent.Honours(*ticket)) [[unlikely]] {
      ++loop.skipped;
      continue;
    }
    port.key.tie = ticket->tie;
    port.key.agent = agent.id;
    port.Begin({stage.time, stage.stage, ticket->tie, agent.id}, agent, kOffsets, deferred);
    if constexpr (AnyPoint<typename InSpace::Point>)
      port.start = kEntryLayout<InSpace>.PositionIn(port.own.seen);
    if (loop.prepares) [[unlikely]]
      loop.Prepare();

    kCall(port.Ring(timers, ticket->timer), model, pool.layout.state(agent), world);

    if (port.own.is_changed() && (!port.unfinished || (!loop.may_wait && agent.alive())) &&
        WriteInLine<InSpace>(*loop.writes, port, agent))
      port.own.changed &= ~Changed::kOwnEntry;
    if (port.unfinished || port.own.is_changed()) loop.Finish();
  }
}

}  // namespace pdesmas::detail
