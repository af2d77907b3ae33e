#include "alp/population/indexing.h"

namespace pdesmas::detail {
namespace {

template <class Visit>
void ForEachMember(const WorkerState& worker, StoreId store, Visit visit) {
  for (std::size_t kind = 0; kind < worker.definition.kinds.size(); ++kind) {
    const RecordLayout& layout = worker.agents.layout(kind);
    if (!layout.IsListedIn(store)) continue;
    worker.agents.ForEachOfKind(kind, [&](AgentRecord& agent) {
      if (agent.has_state() && agent.status != AgentRecord::Status::kDead) visit(agent, layout);
    });
  }
}

void PackCells(const WorkerState& worker, StoreId space) {
  const Shard& shard = worker.clp.partition[space];
  std::size_t count = 0;
  ForEachMember(worker, space, [&](AgentRecord& agent, const RecordLayout& layout) {
    shard.cells().NoteArriving(agent.cell = shard.lattice.CellOf(layout.Position(agent)));
    ++count;
  });
  shard.cells().EmptyCells(shard.owned, count, [](CellIndex /*cell*/) { return true; });
  ForEachMember(worker, space, [&](AgentRecord& agent, const RecordLayout& layout) {
    shard.cells().Pack(agent.cell, worker.agents.HeadOf(agent), layout.body(agent));
  });
  shard.cells().SortCells();
}

}  // namespace

void IndexSpace(WorkerState& worker, StoreId store) {
  Partition& partition = worker.clp.partition;
  Shard& shard = partition[store];
  shard.indexed = true;
  if (!shard.spec.by_id() && !shard.spec.geometry.grid) return PackCells(worker, store);
  ForEachMember(worker, store, [&](AgentRecord& agent, const RecordLayout& layout) {
    const CellIndex cell =
        shard.spec.by_id() ? worker.plan.placement.id_cells().Of(agent.id) : agent.cell;
    if (!shard.spec.by_id() && worker.plan.runs_stages()) {
      layout.offsets.AttachedSlot(agent) =
          shard.grid().Attach(worker.agents.HeadOf(agent), layout.body(agent));
    } else {
      partition.WriteFinal(Key(), store, {cell, Raw(agent.id)}, worker.agents.EntryOf(agent));
    }
  });
}

[[gnu::flatten]] void ReattachAll(WorkerState& worker, StoreId grid) {
  worker.clp.partition[grid].grid().Rebuild([&](auto attach) {
    ForEachMember(worker, grid, [&](AgentRecord& agent, const RecordLayout& layout) {
      if (Slot& slot = layout.offsets.AttachedSlot(agent); slot != 0)
        slot = attach(worker.agents.HeadOf(agent), layout.body(agent));
    });
  });
}

}  // namespace pdesmas::detail
