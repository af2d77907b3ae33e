// How a worker keeps an agent in memory.
#pragma once

#include "../../ssv/entries.h"
#include "../../timewarp/ticket.h"
#include "definition.h"

namespace pdesmas::detail {

enum class Link : std::uint64_t;

// Where an agent with no position writes: the field to which its record's `cell` belongs. It only
// steers placement; see alp/population/affinity.h.
struct Affinity {
  static constexpr std::uint8_t kNoField = 63;

  std::uint8_t field : 6 = kNoField;
  // How many more of its cycles must write near the one before until the affinity holds.
  std::uint8_t unsure : 2 = 1;

  bool holds() const { return unsure == 0; }
};

// The engine's words, with which an agent's record starts. RecordLayout has the rest.
struct AgentRecord {
  // From kAlive on, the private state exists. An agent that has died in a deferred space with
  // networks is kLeaving until its links are cut, at the end of the instant.
  enum class Status : std::uint8_t { kVacant, kUnborn, kAlive, kLeaving, kDead, kFailed };

  AgentId id = kNobody;
  // The CycleRecord of the agent's latest cycle, whose key is the agent's LVT. A run with no
  // history keeps here the number of the last batch that has changed the record.
  Link history{};
  // Where the record is.
  std::uint32_t slot = 0;
  // The cell that lists the agent. A sequential run does not keep it for an immediate grid, or for
  // a space that it has not indexed. For an agent with no position, see Affinity.
  CellIndex cell = 0;
  // Counts the agents that have had this slot before.
  std::uint16_t incarnation = 0;
  std::uint8_t kind = 0;
  Status status : 7 = Status::kVacant;
  // Whether its deferred space has yet to get the body from the record.
  bool pending : 1 = false;
  Affinity affinity{};

  bool has_state() const { return status >= Status::kAlive; }
  bool alive() const { return status == Status::kAlive; }
  bool Takes(Action action) const {
    return status == (action == Action::kBirth ? Status::kUnborn : Status::kAlive) ||
           (status == Status::kLeaving && action == Action::kRemove);
  }
  std::byte* bytes() { return reinterpret_cast<std::byte*>(this); }
  Address address(WorkerId worker = {}) const { return {slot, kind, Raw(worker)}; }

  Ticket TicketFor(std::uint64_t tie, TimerId timer) const {
    return {tie, slot, kind, timer, incarnation};
  }
  bool Honours(const Ticket& ticket) const { return incarnation == ticket.incarnation && alive(); }
};

// The key of an agent's last write to a deferred space, but for the agent.
struct WriteMark {
  Time time;
  std::uint64_t stage;
  std::uint64_t tie;

  Key KeyFor(AgentId agent) const { return {time, stage, tie, agent}; }
  bool IsIn(const Key& instant) const { return KeyFor({}).SameInstant(instant); }
  void Set(const Key& write) { *this = {write.time, write.stage, write.tie}; }
};

// How far other agents have moved an agent in one stage.
struct Pushes {
  Time time;
  std::uint64_t stage = 0;
  double distance = 0;
};

// Where a record has the parts that depend on its space. A small body lies in the padding of the
// engine's words. The record is the authority, and the stores have copies of the body.
struct BodyOffsets {
  constexpr explicit BodyOffsets(const EntryLayout& entry)
      : body(Padded(offsetof(AgentRecord, affinity) + sizeof(Affinity), entry.body_alignment())),
        attached(Padded(body + entry.body_size(), sizeof(Slot))),
        end(entry.grid() ? attached + sizeof(Slot) : body + entry.body_size()),
        earlier(Padded(end, entry.body_alignment())),
        written(Padded(earlier + entry.body_size(), alignof(WriteMark))) {}

  // In a grid: the slot of the agent's entry, if that is attached, and otherwise 0.
  Slot& AttachedSlot(AgentRecord& agent) const {
    return *reinterpret_cast<Slot*>(agent.bytes() + attached);
  }
  // In a deferred space, the record also has the body as it was before the instant of this write.
  // The agent itself sees that earlier body until the instant is over.
  WriteMark& LastWrite(AgentRecord& agent) const {
    return *reinterpret_cast<WriteMark*>(agent.bytes() + written);
  }

  std::size_t body;
  std::size_t attached;
  std::size_t end;
  std::size_t earlier;
  std::size_t written;
};

// The layout of one kind's records: the engine's words, the parts in BodyOffsets, the Pushes if the
// kind's reach allows any, and the private state.
struct RecordLayout {
  RecordLayout(const Definition& definition, const KindSpec& kind)
      : spec(kind),
        space(kind.space ? &definition.store(*kind.space) : nullptr),
        space_id(kind.space.value_or(StoreId{})),
        situated(space != nullptr && !space->by_id()),
        deferred(space != nullptr && space->deferred),
        counts_pushes(!deferred && kind.reach && kind.reach->pushed > 0),
        entry(space != nullptr ? space->layout() : EntryLayout()),
        offsets(entry),
        state_offset(Padded(deferred ? offsets.written + sizeof(WriteMark)
                                     : offsets.end + (counts_pushes ? sizeof(Pushes) : 0))),
        size(state_offset + Padded(kind.size)) {}

  std::byte* body(AgentRecord& agent) const { return agent.bytes() + offsets.body; }
  std::byte* earlier_body(AgentRecord& agent) const { return agent.bytes() + offsets.earlier; }
  WriteMark& written(AgentRecord& agent) const { return offsets.LastWrite(agent); }
  Coordinates Position(AgentRecord& agent) const { return entry.PositionIn(body(agent)); }
  // The body that the agent sees in a cycle at `key`.
  const std::byte* SeenBody(AgentRecord& agent, const Key& key) const {
    return deferred && written(agent).IsIn(key) ? earlier_body(agent) : body(agent);
  }
  bool IsAttached(AgentRecord& agent) const {
    return entry.grid() && offsets.AttachedSlot(agent) != 0;
  }
  Pushes& pushes(AgentRecord& agent) const {
    return *reinterpret_cast<Pushes*>(agent.bytes() + state_offset - sizeof(Pushes));
  }

  // Whether a read by id from that store finds these agents.
  bool IsListedIn(StoreId roster) const {
    return space != nullptr && (space->roster == roster || space_id == roster);
  }
  void* state(AgentRecord& agent) const { return agent.bytes() + state_offset; }
  bool owns_memory(const AgentRecord& agent) const { return spec.owns_memory && agent.has_state(); }

  const KindSpec& spec;
  // Null if the kind lives in none.
  const StoreSpec* space;
  StoreId space_id;
  bool situated;
  bool deferred;
  bool counts_pushes;
  // The store from which they are read by id, if any.
  std::optional<StoreId> roster = situated ? space->roster : spec.space;
  EntryLayout entry;
  BodyOffsets offsets;
  std::size_t state_offset;
  std::size_t size;
};

}  // namespace pdesmas::detail
