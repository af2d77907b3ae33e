#include "alp/direct/lapses.h"

#include "alp/direct/views.h"
#include "alp/population/indexing.h"

namespace pdesmas::detail {

// With one to a site, every move is a read.
Lapses::Lapses(WorkerState& worker) : worker_(worker) {
  for (std::size_t i = 0; i < worker.definition.stores.size(); ++i) {
    const StoreSpec& store = worker.definition.stores[i];
    if (store.type == StoreType::kSpace && store.geometry.grid && !store.deferred &&
        !store.one_per_site)
      grids_.push_back(static_cast<StoreId>(i));
  }
}

// A first read would list its agent in mid-cycle, which an abandoned attempt could not undo.
bool Lapses::IsUnread(StoreId grid, Stage& stage) const {
  return std::ranges::none_of(stage.Kinds(), [&](std::size_t kind) {
    return worker_.patterns.Reads(kind, grid) || MayWait(worker_, kind);
  });
}

void Lapses::Begin(Stage& stage) {
  phase_ = stage.key.phase();
  for (const StoreId id : grids_) {
    const Shard& shard = worker_.clp.partition[id];
    const auto many =
        static_cast<std::uint64_t>(worker_.plan.thresholds.lapse_from_changes_per_entry *
                                   static_cast<double>(shard.grid().rebuild_cost()));
    if (!shard.indexed || stage.tickets.size() < many || !IsUnread(id, stage)) continue;
    unread_.push_back(id);
    shard.grid().lists().changes = 0;
    if (changes_[{id, phase_}] >= many) shard.grid().Lapse();
  }
}

void Lapses::End(StoreId grid) {
  worker_.mechanisms.Count(Mechanism::kLapse);
  ReattachAll(worker_, grid);
}

void Lapses::EndAll() {
  for (const StoreId id : unread_) {
    const SiteLists& lists = worker_.clp.partition[id].grid().lists();
    changes_[{id, phase_}] = std::exchange(lists.changes, {}).value_or(0);
    if (lists.lapsed) End(id);
  }
  unread_.clear();
}

}  // namespace pdesmas::detail
