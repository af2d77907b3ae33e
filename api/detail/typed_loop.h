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

// A ticket whose turn is near, with the record that it names.
struct Due {
  Ticket ticket;
  AgentRecord* agent;
};

class TypedLoop {
 public:
  virtual ~TypedLoop() = default;

  // Prefetches for the tickets after this one, where the loop cannot.
  virtual void LookAhead(const Due* due) const = 0;
  // Called before each cycle if `prepares` is set.
  virtual void Prepare(AgentRecord& agent) = 0;
  // Called after each cycle that the loop cannot finish itself.
  virtual void Finish() = 0;

  // The loop runs from `next` until `end`, or a ticket of another kind. If a cycle throws, `next`
  // is its ticket.
  const Due* next = nullptr;
  const Due* end = nullptr;
  // How many of the tickets so far were void.
  std::uint64_t skipped = 0;
  // If so, Surroundings::kRecordLead more follow `end`.
  bool prefetches = false;

  // For the running kind.
  const RecordLayout* layout = nullptr;
  // Null unless the stage's kinds share a space, and this has all that they need.
  const Surroundings* surroundings = nullptr;
  const InLineWrites* writes = nullptr;
  bool prepares = false;
  // Whether a cycle may have to be abandoned.
  bool may_wait = false;
};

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
  sites.NoteChanges(moved ? 1 : 0);
  if (sites.lapsed) return true;
  if (moved) {
    sites.Unlink<kAxes>(slot);
    sites.Link<kAxes>(slot, LoadAs<std::array<int, kAxes>>(body));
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
template <class InSpace, auto kCall, class World = Context>
[[gnu::flatten]] void RunTickets(const Model& model, TypedLoop& loop, CyclePort& port) {
  constexpr EntryLayout kLayout = kEntryLayout<InSpace>;
  constexpr BodyOffsets kOffsets(kLayout);
  const std::uint8_t kind = loop.next->ticket.kind;
  const RecordLayout& layout = *loop.layout;
  const Timer* const timers = layout.spec.timers.data();
  const Key stage = port.key;
  for (const Due* due = loop.next; due != loop.end && due->ticket.kind == kind; loop.next = ++due) {
    if (loop.surroundings != nullptr) {
      loop.surroundings->Fetch([due](std::size_t lead) { return due[lead].agent; }, layout.size,
                               kLayout, kOffsets);
    } else if (loop.prefetches) {
      loop.LookAhead(due);
    }
    const Ticket ticket = due->ticket;
    AgentRecord& agent = *due->agent;
    if (!agent.Honours(ticket)) [[unlikely]] {
      ++loop.skipped;
      continue;
    }
    if (loop.prepares) [[unlikely]]
      loop.Prepare(agent);

    port.key.tie = ticket.tie;
    port.key.agent = agent.id;
    port.Begin({stage.time, stage.stage, ticket.tie, agent.id}, agent, kOffsets, layout.deferred);
    if constexpr (AnyPoint<typename InSpace::Point>) port.start = kLayout.PositionIn(port.own.seen);
    const std::size_t method = port.Ring(timers, ticket.timer);
    // With a Context of its own, the compiler sees which port the handler uses.
    World world(port);
    kCall(method, model, layout.state(agent), world);

    if (port.own.is_changed() && (!port.unfinished || (!loop.may_wait && agent.alive())) &&
        WriteInLine<InSpace>(*loop.writes, port, agent))
      port.own.changed &= ~Changed::kOwnEntry;
    if (port.unfinished || port.own.is_changed()) loop.Finish();
  }
}

}  // namespace pdesmas::detail
