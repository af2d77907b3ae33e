#include "alp/look_ahead.h"

namespace pdesmas::detail {

[[gnu::noinline]] void LookAhead::Plan() {
  // Fewer fit in the cache.
  needed_ = host_.agents.size() > 64 * host_.plan.options.bulk;
  if (!needed_ || host_.plan.options.order == RunOrder::kByPlace) return;
  for (std::size_t kind = 0; kind < host_.definition.kinds.size(); ++kind) {
    if (host_.agents.layout(kind).space != nullptr) Learn(kind);
  }
}

void LookAhead::Learn(std::size_t kind) {
  habits_.resize(host_.definition.kinds.size());
  const std::uint64_t read = host_.cycle.stores_read(kind);
  if (read == habits_[kind].seen) return;
  Habits& habits = habits_[kind] = {read, {}, {}};
  const Geometry& own = host_.agents.layout(kind).space->geometry;
  for (std::size_t i = 0; i < host_.definition.stores.size(); ++i) {
    const auto store = static_cast<StoreId>(i);
    const StoreSpec& spec = host_.definition.store(store);
    if ((read & Cycle::BitOf(store)) == 0 || spec.geometry.extent != own.extent ||
        spec.geometry.dimensions != own.dimensions)
      continue;
    if (spec.type == StoreType::kField) habits.fields.push_back(&host_.clp.field(store));
    if (spec.type == StoreType::kSpace) habits.spaces.push_back(store);
  }
}

[[gnu::noinline]] void LookAhead::Burst() {
  const SortItem* next = host_.agenda.Ahead();
  // A new bucket has had no bursts before.
  const bool fresh = host_.agenda.taken() == 1;
  const auto burst = [&](std::size_t lead) {
    return Events(next + (fresh ? 0 : lead * kBurst), next + (lead + 1) * kBurst);
  };
  const std::size_t agent_lead = habits_.empty() ? 1 : 2;
  for (const SortItem& item : burst(agent_lead + 1)) Prefetch(item.event);
  FetchAgents(burst(agent_lead));
  if (habits_.empty()) return;
  FetchBlocks();
  FetchSurroundings(burst(1));
}

void LookAhead::FetchAgents(Events events) const {
  for (const SortItem& item : events) {
    const std::byte* record = host_.agents.At(item.event->kind, item.event->slot).bytes();
    const std::size_t size = host_.agents.layout(item.event->kind).size;
    Prefetch(record);
    Prefetch(record + size - 1);
    if (size > 2 * kCacheLine) Prefetch(record + kCacheLine);
  }
}

void LookAhead::FetchSurroundings(Events events) {
  const auto add = [this](const void* line) { lines_.push_back(line); };
  for (const SortItem& item : events) {
    const Event& event = *item.event;
    const RecordLayout& layout = host_.agents.layout(event.kind);
    if (layout.space == nullptr) continue;
    // The record of an agent that is unborn or gone holds anything.
    const Coordinates position =
        layout.entry.Position(host_.agents.At(event.kind, event.slot).entry());
    if (!layout.space->geometry.Inside(position)) continue;
    for (const FieldStore* field : habits_[event.kind].fields) field->ForSitesAround(position, add);
    for (const StoreId store : habits_[event.kind].spaces) {
      // On a grid an agent may well take a step before it looks.
      const StoreSpec& spec = host_.definition.store(store);
      const double reach = spec.reach + (spec.geometry.grid ? 1 : 0);
      const Lattice& lattice = host_.plan.placement.lattice(store);
      const EntryStore& entries = host_.clp.entries(store);
      lattice.ForEachCell(lattice.CoverOf({position, {reach, reach, reach}}), [&](CellIndex cell) {
        add(&entries.Present(cell));
        cells_.emplace_back(&entries, cell);
      });
    }
  }
  Fire();
}

void LookAhead::FetchBlocks() {
  for (const auto& [entries, cell] : cells_) entries->PrefetchBlock<4>(cell);
  for (const auto& [entries, cell] : cells_) {
    if (entries->sorted()) entries->PrefetchWhole(cell);
  }
  cells_.clear();
}

void LookAhead::Fire() {
  for (const void* line : lines_) Prefetch(line);
  lines_.clear();
}

}  // namespace pdesmas::detail
