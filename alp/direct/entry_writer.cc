#include "alp/direct/entry_writer.h"

namespace pdesmas::detail {

[[gnu::noinline]] void EntryWriter::Submit(StoreId store, Move move, const Key& key, Bytes entry) {
  move.ForEachWrite(entry, [&](Item item, Bytes image) {
    worker_.clp.Submit(Packet::Write(key, store, item).From(partition_.self()), image, true);
  });
}

[[gnu::always_inline]] inline void EntryWriter::WriteDeferred(AgentRecord& agent,
                                                              const RecordLayout& layout,
                                                              const Key& key, bool was_listed) {
  const bool first_write = !layout.written(agent).SameInstant(key);
  layout.written(agent).Assign(key);
  const CellIndex from = agent.cell;
  const Move move = UpdateCell(worker_.plan.placement, layout, agent, was_listed);
  const Bytes entry(agent.entry(), layout.entry_size);
  // An alteration has an odd tie-break, and comes when the instant's rewrites may be gone.
  if (was_listed && first_write && move.to != Move::kNowhere && key.tie % 2 == 0 &&
      layout.situated && !layout.space->geometry.grid) {
    worker_.clp.deferred.rewrites(layout.space_id).Add(from, move.to, entry);
    worker_.clp.deferred.NoteRewrites(key);
  } else {
    Submit(layout.space_id, move, key, entry);
  }
}

[[gnu::always_inline]] inline void EntryWriter::WriteToGrid(AgentRecord& agent,
                                                            const RecordLayout& layout,
                                                            const Key& key, bool was_listed) {
  const Shard& shard = partition_[layout.space_id];
  const bool alive = agent.status == AgentRecord::Status::kAlive;
  if (layout.IsAttached(agent)) {
    alive ? shard.grid().Reattach(agent.entry()) : shard.grid().Detach(agent.entry());
  } else {
    if (was_listed) shard.grid().Overwrite({agent.cell, Raw(agent.head.id)}, {});
    if (alive) shard.grid().Attach(agent.entry());
  }
  if (partition_.sequential()) return;
  UpdateCell(worker_.plan.placement, layout, agent, was_listed)
      .ForEachWrite({agent.entry(), layout.entry_size}, [&](Item item, Bytes image) {
        if (!shard.IsPrivate(item.cell)) partition_.ForwardFinal(key, layout.space_id, item, image);
      });
}

void EntryWriter::Write(AgentRecord& agent, const RecordLayout& layout, const Key& key,
                        bool was_listed) {
  const Shard& shard = partition_[layout.space_id];
  if (!shard.indexed) return;  // and nor is its roster
  const Bytes entry(agent.entry(), layout.entry_size);
  if (layout.deferred) {
    WriteDeferred(agent, layout, key, was_listed);
  } else if (layout.attaches) {
    WriteToGrid(agent, layout, key, was_listed);
  } else {
    Submit(layout.space_id, UpdateCell(worker_.plan.placement, layout, agent, was_listed), key,
           entry);
  }
  if (const std::optional<StoreId> roster = layout.space->roster;
      roster && partition_[*roster].indexed)
    Submit(*roster, RosterMove(worker_.plan.placement, *roster, agent), key, entry);
}

// The running agent is listed even if it has just died, since the end of its cycle will remove it.
void EntryWriter::Index(StoreId space) {
  worker_.mechanisms.Count(Mechanism::kIndexOnFirstRead);
  Shard& shard = partition_[space];
  shard.indexed = true;
  worker_.agents.ForEachKindIn(space, [&](std::size_t kind) {
    const RecordLayout& layout = worker_.agents.layout(kind);
    worker_.agents.ForEachOfKind(kind, [&](AgentRecord& agent) {
      if (!agent.has_state()) return;
      if (layout.attaches) {
        shard.grid().Attach(agent.entry());
        return;
      }
      agent.cell = shard.lattice.CellOf(layout.entry.Position(agent.entry()));
      shard.blocks().Overwrite({agent.cell, Raw(agent.head.id)},
                               {agent.entry(), layout.entry_size});
    });
  });
}

}  // namespace pdesmas::detail
