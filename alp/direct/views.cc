#include "alp/direct/views.h"

namespace pdesmas::detail {

// In a parallel run, the plan of a stage keeps a direct cycle in its worker's own cells of the
// stores that its reach covers. It may read any other store anywhere.
bool MayWait(const WorkerState& worker, std::size_t kind) {
  for (std::size_t i = 0; i < worker.definition.stores.size(); ++i) {
    const Shard& shard = worker.clp.partition.shards()[i];
    if (!worker.reach.Covers(kind, static_cast<StoreId>(i)) &&
        shard.owned.size() + shard.replicas.size() < shard.lattice.size())
      return true;
  }
  return false;
}

KindViews::KindViews(WorkerState& worker, const Cycle::Parts& parts, const DirectMode& mode,
                     std::size_t kind, EntryWriter& entries)
    : worker_(worker), parts_(parts), mode_(mode), kind_(kind), may_wait_(MayWait(worker, kind)) {
  if (const RecordLayout& layout = worker.agents.layout(kind); layout.deferred)
    writes_.pending = &entries.pending(layout.space_id);
  ChooseWrites();
}

void KindViews::ChooseWrites() {
  const RecordLayout& layout = worker_.agents.layout(kind_);
  if (layout.space == nullptr || layout.deferred) return;
  const Partition& partition = worker_.clp.partition;
  const Shard& shard = partition[layout.space_id];
  writes_ = {.reach = worker_.reach.Allowed(kind_).writes};
  if (layout.space->roster && partition[*layout.space->roster].indexed) return;
  writes_.unindexed = !shard.indexed;
  if (!shard.indexed || !layout.entry.grid()) return;
  writes_.sites = &shard.grid().lists();
  writes_.status = partition.sequential() ? nullptr : &shard.status[0];
  writes_.lattice = &shard.lattice;
}

// In parallel, a read by id must first see whether the worker holds the cell.
void KindViews::OpenById(const Shard& shard, StoreView& view) {
  if (view.read_reach != HUGE_VAL || !shard.ReadsAllCells()) return;
  if (shard.spec.type == StoreType::kLinks) {
    parts_.mechanisms.Count(Mechanism::kLinksInLine);
    view.arcs = &shard.links().columns();
  } else {
    view.roster = &shard.roster().entries();
    view.outdated_by = shard.spec.deferred ? 0 : Changed::kOwnEntry | Changed::kOthers;
  }
}

void KindViews::OpenClosed(StoreId store) {
  const Partition& partition = worker_.clp.partition;
  const Shard& shard = partition[store];
  const bool covered = worker_.reach.Covers(kind_, store);
  const Reach& allowed = worker_.reach.Allowed(kind_);
  StoreView& view = stores_[Raw(store)];
  view.read_reach = covered ? allowed.reads : HUGE_VAL;
  view.reads = shard.spec.deferred ? nullptr : mode_.reads;
  if (view.reads == nullptr) view.site_reach = view.read_reach;
  if (shard.spec.type == StoreType::kVariable) {
    if (view.reads == nullptr) view.variable = shard.variable().committed();
    return;
  }
  if (shard.spec.by_id()) return OpenById(shard, view);
  if (!shard.spec.geometry.grid) return;
  for (std::size_t axis = 0; axis < view.first.size(); ++axis) {
    view.first[axis] = static_cast<int>(shard.interior.low[axis]);
    view.end[axis] = static_cast<int>(shard.interior.high[axis]);
  }
  if (shard.spec.type == StoreType::kSpace) {
    parts_.mechanisms.Count(Mechanism::kGridInLine);
    view.sites = &shard.grid().lists();
    view.outdated_by = shard.spec.deferred ? 0 : Changed::kOthers;
    return;
  }
  view.values = shard.field().Present(0);
  view.status = partition.sequential() ? nullptr : &shard.status[0];
  view.lattice = &shard.lattice;
  if (!covered && shard.ReadsAllCells()) {
    view.first = {};
    view.end = ToSite3(ToPoint<Vector3i>(shard.spec.geometry.extent));
  }
  // The first write takes a call, so that the run knows of it.
  if (!shard.spec.deferred && !may_wait_ && !mode_.lists_effects &&
      parts_.patterns.IsWritten(store) && (covered || std::isinf(allowed.writes)))
    view.write_reach = allowed.writes;
}

}  // namespace pdesmas::detail
