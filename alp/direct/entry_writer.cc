#include "alp/direct/entry_writer.h"

#include "alp/population/migration.h"
#include "api/detail/typed_loop.h"

namespace pdesmas::detail {
namespace {

// The records lie all over memory.
template <class Visit>
void ForEachRecord(std::span<AgentRecord* const> agents, Visit visit) {
  constexpr std::size_t kLead = 32;
  for (std::size_t i = 0; i < agents.size(); ++i) {
    Surroundings::FetchRecord(agents[std::min(i + kLead, agents.size() - 1)], kCacheLine);
    visit(*agents[i]);
  }
}

}  // namespace

void EntryWriter::SubmitMove(StoreId store, Move move, const Key& key, AgentRecord& agent) {
  move.ForEachWrite(worker_.agents.EntryOf(agent), [&](Item item, Bytes image) {
    worker_.clp.Submit(Packet::Write(key, store, item).From(partition_.self()), image, true);
  });
}

bool EntryWriter::TakesInPlace(const Shard& shard, CellIndex cell) const {
  return partition_.sequential() || cell == Move::kNowhere ||
         (shard.spec.deferred ? worker_.clp.deferred.TakesFinalEntry(shard, cell)
                              : shard.IsPrivate(cell));
}

void EntryWriter::StoreInGrid(AgentRecord& agent, const RecordLayout& layout, CellIndex from) {
  GridStore& grid = partition_[layout.space_id].grid();
  Slot& slot = layout.offsets.AttachedSlot(agent);
  if (slot != 0) {
    grid.Remove(slot);
  } else if (from != Move::kNowhere) {
    grid.Overwrite({from, Raw(agent.id)}, {});
  }
  slot = agent.alive() ? grid.Attach(worker_.agents.HeadOf(agent), layout.body(agent)) : 0;
}

void EntryWriter::StoreInRoster(StoreId roster, AgentRecord& agent, const Key& key, bool final) {
  const Shard& shard = partition_[roster];
  if (!shard.indexed) return;
  const Move move = RosterMove(worker_.plan.placement, agent);
  if (final && agent.alive() && TakesInPlace(shard, move.to)) {
    shard.roster().Put(worker_.agents.HeadOf(agent), worker_.agents.layout(agent).body(agent));
  } else {
    SubmitMove(roster, move, key, agent);
  }
}

bool EntryWriter::AlterById(AgentRecord& agent, const RecordLayout& layout,
                            const std::byte* entry) {
  if (layout.situated || !partition_.sequential()) return false;
  worker_.mechanisms.Count(Mechanism::kAlterById);
  const RosterStore& roster = partition_[layout.space_id].roster();
  const std::byte* const body = EntryLayout::Body(entry);
  layout.entry.CopyBody(layout.body(agent), body);
  layout.entry.CopyBody(roster.entries().StateOf(roster.SlotOf(EntryLayout::Head(entry).id)), body);
  return true;
}

void EntryWriter::Store(AgentRecord& agent, const RecordLayout& layout, const Key& key,
                        bool was_listed, bool final) {
  if (const std::optional<StoreId> roster =
          layout.situated ? layout.space->roster : layout.space_id)
    StoreInRoster(*roster, agent, key, final);
  const Shard& shard = partition_[layout.space_id];
  if (!layout.situated || !shard.indexed) return;

  const CellIndex from = was_listed ? agent.cell : Move::kNowhere;
  if (layout.entry.grid() && !layout.deferred && partition_.sequential())
    return StoreInGrid(agent, layout, from);
  const Move move = UpdateCell(worker_.plan.placement, layout, agent, was_listed);
  const bool in_place = final && TakesInPlace(shard, from) && TakesInPlace(shard, move.to);
  if (layout.entry.grid() && (in_place || !layout.deferred)) {
    StoreInGrid(agent, layout, from);
    if (in_place) return;
    move.ForEachWrite(worker_.agents.EntryOf(agent), [&](Item item, Bytes image) {
      if (!shard.IsPrivate(item.cell)) partition_.ForwardFinal(key, layout.space_id, item, image);
    });
  } else if (in_place && was_listed && agent.alive()) {
    shard.cells().Move(from, move.to, worker_.agents.HeadOf(agent), layout.body(agent));
  } else {
    Detach(worker_, agent);
    SubmitMove(layout.space_id, move, key, agent);
  }
}

// An alteration has an odd tie-break, and comes when the pending entries may have been flushed.
void EntryWriter::Write(AgentRecord& agent, const RecordLayout& layout, const Key& cause,
                        bool was_listed) {
  if (!layout.deferred) return Store(agent, layout, cause, was_listed, true);
  if (was_listed && agent.alive() && cause.tie % 2 == 0 &&
      Defer(agent, layout.offsets, cause, pending(layout.space_id)))
    return NotePending(cause);
  const Key key = cause.lane() == Lane::kCycles ? cause.InLane(Lane::kDeferredWrites) : cause;
  agent.pending = false;
  layout.written(agent).Set(key);
  Store(agent, layout, key, was_listed, false);
}

void EntryWriter::NotePending(const Key& cycle) {
  if (worker_.clp.deferred.from().time == Time::Never() &&
      std::ranges::any_of(pending_, [](const auto& agents) { return !agents.empty(); }))
    worker_.clp.deferred.Expect(cycle);
}

void EntryWriter::Submit(AgentRecord& pending, bool final) {
  const RecordLayout& layout = worker_.agents.layout(pending);
  pending.pending = false;
  Store(pending, layout, layout.written(pending).KeyFor(pending.id), true, final);
}

void EntryWriter::FlushDeferred(bool final) {
  for (std::size_t i = 0; i < pending_.size(); ++i) {
    const Shard& shard = partition_.shards()[i];
    if (pending_[i].empty()) continue;
    // Repacking visits every cell, so it pays only if many entries have changed.
    if (final && shard.spec.type == StoreType::kSpace && !shard.spec.geometry.grid &&
        static_cast<double>(pending_[i].size()) >=
            worker_.plan.thresholds.repack_from_entries_per_cell *
                static_cast<double>(shard.owned.size())) {
      Repack(static_cast<StoreId>(i));
    } else {
      ForEachRecord(pending_[i], [&](AgentRecord& agent) {
        if (agent.pending) Submit(agent, final);
      });
    }
    pending_[i].clear();
  }
  worker_.clp.deferred.Flush(final);
}

void EntryWriter::Repack(StoreId space) {
  worker_.mechanisms.Count(Mechanism::kRepack);
  const Shard& shard = partition_[space];
  CellStore& cells = shard.cells();
  const EntryLayout entry = shard.spec.layout();
  const std::size_t body = BodyOffsets(entry).body;
  const auto cell_of = [&](AgentRecord& agent) {
    return shard.lattice.CellOf(entry.PositionIn(agent.bytes() + body));
  };
  // A record that has had two agents in the instant may be listed twice.
  DenseVector<AgentRecord*>& agents = pending(space);
  std::size_t count = 0;
  ForEachRecord(agents, [&](AgentRecord& agent) {
    if (!agent.pending) return;
    agent.pending = false;
    agents[count++] = &agent;
    if (shard.Owns(agent.cell)) cells.NoteLeaving(agent.cell);
    if (const CellIndex to = cell_of(agent); shard.Owns(to)) cells.NoteArriving(to);
  });
  cells.EmptyCells(shard.owned, count, [&](CellIndex cell) { return TakesInPlace(shard, cell); });
  ForEachRecord(std::span(agents).first(count), [&](AgentRecord& agent) {
    const CellIndex from = std::exchange(agent.cell, cell_of(agent));
    Move rest = Move::Between(from, agent.cell);
    if (cells.IsPacked(from)) rest.from = Move::kNowhere;
    if (cells.IsPacked(agent.cell))
      cells.Pack(std::exchange(rest.to, Move::kNowhere), worker_.agents.HeadOf(agent),
                 agent.bytes() + body);
    if (rest.empty() && !shard.spec.roster) return;
    const Key key = worker_.agents.layout(agent).written(agent).KeyFor(agent.id);
    SubmitMove(space, rest, key, agent);
    if (shard.spec.roster) StoreInRoster(*shard.spec.roster, agent, key, true);
  });
  cells.SortCells();
}

}  // namespace pdesmas::detail
