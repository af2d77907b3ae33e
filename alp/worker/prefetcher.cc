#include "alp/worker/prefetcher.h"

namespace pdesmas::detail {
namespace {

// A read that is wider than this, in cells, would flush the cache before it is made.
constexpr double kWidestPrefetch = 3;

// To prefetch a cycle's cells takes many instructions, so it pays only for this many times as much
// memory as it does for records.
constexpr std::size_t kCellsWorthRecords = 8;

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
  parts_.mechanisms.Count(Mechanism::kPrefetch);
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

void Prefetcher::Learn(std::size_t kind, CycleOrder order) {
  const RecordLayout& layout = worker_.agents.layout(kind);
  Surroundings& to = kinds_[kind].surroundings;
  for (const StoreId network : layout.space->networks) {
    if (parts_.patterns.Reads(kind, network))
      to.networks.push_back(&worker_.clp.partition[network].links().columns());
  }
  if (order == CycleOrder::kByPlace) return;
  if (const Shard& own = worker_.clp.partition[layout.space_id];
      layout.entry.grid() && own.IsUpToDate() && !own.grid().lists().slots_by_site)
    to.grid = &own.grid().entries();
  for (std::size_t i = 0; i < worker_.definition.stores.size(); ++i) {
    const Shard& shard = worker_.clp.partition.shards()[i];
    const bool reads = parts_.patterns.Reads(kind, static_cast<StoreId>(i));
    const bool stored = shard.spec.type == StoreType::kField ||
                        (shard.spec.type == StoreType::kSpace && shard.IsUpToDate());
    // The cycles of a tile share the cells that they read.
    const bool shared = order == CycleOrder::kByTiles && reads && !shard.spec.geometry.grid;
    if (stored && !shared && (reads || &shard.spec == layout.space) &&
        shard.spec.geometry.SameShape(layout.space->geometry))
      AddStore(kinds_[kind], shard, reads ? parts_.patterns.radii[i] : 0);
  }
}

void Prefetcher::AddStore(Kind& kind, const Shard& shard, double radius) const {
  const bool on_grid = shard.spec.geometry.grid;
  // On a grid, an agent may well take a step before it looks.
  radius =
      on_grid ? std::max(radius, 1.0) : std::min(radius, kWidestPrefetch * shard.lattice.side(0));
  if (const std::optional<SiteArray> array = shard.undoable().ArrayBySite())
    kind.surroundings.arrays.push_back(array->Around(radius));
  if (!on_grid && worker_.agents.size() * shard.spec.layout().size() >
                      kCellsWorthRecords * worker_.plan.thresholds.prefetch_above_bytes)
    kind.cells.push_back({&shard, radius});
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
