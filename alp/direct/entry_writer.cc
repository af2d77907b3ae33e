#include "alp/direct/entry_writer.h"

#include "alp/population/migration.h"
#include "api/detail/typed_loop.h"

namespace pdesmas::detail {

void EntryWriter::SubmitMove(StoreId store, Move move, const Key& key, AgentRecord& agent) {
  move.ForEachWrite(worker_.agents.EntryOf(agent, entry_.data()), [&](Item item, Bytes image) {
    parts_.WriteFinal(Packet::Write(key, store, item), image);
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
  if (final && agent.alive() && parts_.outbox == nullptr && TakesInPlace(shard, move.to)) {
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
  if (layout.roster) StoreInRoster(*layout.roster, agent, key, final);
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
  if (parts_.outbox == nullptr && worker_.clp.deferred.from().time == Time::Never() &&
      std::ranges::any_of(pending_, [](const auto& agents) { return !agents.empty(); }))
    worker_.clp.deferred.Expect(cycle);
}

void EntryWriter::Submit(AgentRecord& pending, bool final) {
  const RecordLayout& layout = worker_.agents.layout(pending);
  pending.pending = false;
  Store(pending, layout, layout.written(pending).KeyFor(pending.id), true, final);
}

}  // namespace pdesmas::detail
