#include "alp/worker/prefetcher.h"

namespace pdesmas::detail {
namespace {

// A read that is wider than this, in cells, would flush the cache before it is made.
constexpr double kWidestPrefetch = 3;

// A cycle that reads no neighbours in a continuous space needs only its own cell of it.
bool IsFetchedWithTile(const Shard& shard, double radius) {
  return !shard.spec.geometry.grid && radius > 0;
}

// The engine does not know where a state's pointers are. It tries those of the first few words that
// could be one, as a wrong guess does no harm.
void FetchOwnedMemory(const RecordLayout& layout, AgentRecord& agent) {
  constexpr std::size_t kMostBytes = 64;
  constexpr std::uintptr_t kLowest = std::uintptr_t{1} << 32;
  constexpr std::uintptr_t kHighest = std::uintptr_t{1} << 48;
  for (std::size_t at = 0; at < std::min(layout.spec.size, kMostBytes); at += sizeof(void*)) {
    const auto* word = LoadAs<const void*>(agent.bytes() + layout.state_offset + at);
    if (reinterpret_cast<std::uintptr_t>(word) - kLowest < kHighest) Prefetch(word);
  }
}

}  // namespace

[[gnu::noinline]] void Prefetcher::Plan(CycleOrder order, std::size_t cycles) {
  std::size_t bytes = 0;
  std::size_t most_bytes = 0;
  for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
    const RecordLayout& layout = worker_.agents.layout(kind);
    const std::size_t of_kind = worker_.agents.size(kind) * layout.size;
    bytes += of_kind;
    if (of_kind > most_bytes) most_bytes = of_kind, record_size_ = layout.size;
  }
  needed_ = bytes > worker_.plan.thresholds.prefetch_above_bytes;
  if (!needed_) return;
  worker_.mechanisms.Count(Mechanism::kPrefetch);
  // What the kinds use changes seldom.
  constexpr std::size_t kCallsForAPlan = 16;
  constexpr std::size_t kCyclesWorthAPlan = 1024;
  ++plans_;
  if (plans_ > kCallsForAPlan && plans_ % kCallsForAPlan != 0 && order == planned_order_ &&
      cycles < kCyclesWorthAPlan)
    return;
  planned_order_ = order;
  goes_beyond_records_ = has_contents_ = false;
  for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
    kinds_[kind] = {};
    if (worker_.agents.layout(kind).space != nullptr) Learn(kind, order);
    has_contents_ |= worker_.definition.kinds[kind].owns_memory || !kinds_[kind].cells.empty();
    goes_beyond_records_ |= has_contents_ || !surroundings(kind).empty();
  }
}

template <class Visit>
void Prefetcher::ForEachStoreOf(std::size_t kind, Visit visit) const {
  const StoreSpec& own = *worker_.agents.layout(kind).space;
  for (std::size_t i = 0; i < worker_.definition.stores.size(); ++i) {
    const Shard& shard = worker_.clp.partition.shards()[i];
    const bool reads =
        (worker_.patterns.stores[kind] & ReadPatterns::BitOf(static_cast<StoreId>(i))) != 0;
    const bool stored = shard.spec.type == StoreType::kField ||
                        (shard.spec.type == StoreType::kSpace && shard.IsUpToDate());
    if (stored && (reads || &shard.spec == &own) && shard.spec.geometry.SameShape(own.geometry))
      visit(shard, reads ? worker_.patterns.radii[i] : 0);
  }
}

void Prefetcher::Learn(std::size_t kind, CycleOrder order) {
  const RecordLayout& layout = worker_.agents.layout(kind);
  Surroundings& to = kinds_[kind].surroundings;
  for (const StoreId network : layout.space->networks) {
    if ((worker_.patterns.stores[kind] & ReadPatterns::BitOf(network)) != 0)
      to.networks.push_back(&worker_.clp.partition[network].links().columns());
  }
  if (order == CycleOrder::kByPlace) return;
  if (const Shard& own = worker_.clp.partition[layout.space_id];
      layout.entry.grid() && own.IsUpToDate() && !own.grid().lists().slots_by_site)
    to.grid = &own.grid().entries();
  ForEachStoreOf(kind, [&](const Shard& shard, double radius) {
    if (order == CycleOrder::kByTiles && IsFetchedWithTile(shard, radius)) return;
    // On a grid, an agent may well take a step before it looks.
    radius = shard.spec.geometry.grid ? std::max(radius, 1.0)
                                      : std::min(radius, kWidestPrefetch * shard.lattice.side(0));
    std::vector<SiteArray> arrays;
    shard.undoable().AddArrays(arrays);
    for (const SiteArray& array : arrays) to.arrays.push_back(array.Around(radius));
    if (!shard.spec.geometry.grid) kinds_[kind].cells.push_back({&shard, radius});
  });
}

void Prefetcher::FetchBox(const Box& box, std::span<const std::size_t> kinds) const {
  Region region{.shape = Region::Shape::kBox};
  for (std::size_t axis = 0; axis < region.centre.size(); ++axis) {
    region.reach[axis] = (box.high[axis] - box.low[axis]) / 2;
    region.centre[axis] = box.low[axis] + region.reach[axis];
  }
  std::vector<const Shard*> fetched;
  for (const std::size_t kind : kinds) {
    ForEachStoreOf(kind, [&](const Shard& shard, double radius) {
      if (!IsFetchedWithTile(shard, radius) || std::ranges::count(fetched, &shard) > 0) return;
      fetched.push_back(&shard);
      shard.cells().PrefetchCells(shard.lattice.CoverOf(region));
    });
  }
}

// At the start of a bucket of the pending set, no earlier step has fetched any of its events.
[[gnu::noinline]] void Prefetcher::FollowEvents() const {
  const SortItem* const next = worker_.event_list.Ahead();
  const auto ahead = [&](std::size_t lead) {
    return &worker_.agents.At(next[lead].event->kind, next[lead].event->slot);
  };
  constexpr std::size_t kLead = Surroundings::kRecordLead;
  static_assert(kLead + Surroundings::kContentLead < PendingSet::kMostAhead);
  Prefetch(next[kLead + Surroundings::kContentLead].event);
  for (std::size_t lead = 0; worker_.event_list.taken() == 1 && lead < kLead; ++lead)
    Surroundings::FetchRecord(ahead(lead), record_size_);
  Fetch(ahead);
}

void Prefetcher::FetchContents(AgentRecord& agent) const {
  if (!agent.alive()) return;
  const RecordLayout& layout = worker_.agents.layout(agent);
  for (const auto& [shard, radius] : kinds_[agent.kind].cells)
    shard->cells().PrefetchCells(
        shard->lattice.CoverOf({layout.Position(agent), {radius, radius, radius}}));
  if (layout.spec.owns_memory) FetchOwnedMemory(layout, agent);
}

}  // namespace pdesmas::detail
