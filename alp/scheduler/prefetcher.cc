#include "alp/scheduler/prefetcher.h"

namespace pdesmas::detail {

[[gnu::noinline]] void Prefetcher::Plan() {
  needed_ = worker_.agents.size() > worker_.plan.options.thresholds.prefetch_above_agents;
  if (!needed_ || worker_.plan.options.order == RunOrder::kByPlace) return;
  for (std::size_t kind = 0; kind < worker_.definition.kinds.size(); ++kind) {
    if (worker_.agents.layout(kind).space != nullptr) Learn(kind);
  }
}

void Prefetcher::Learn(std::size_t kind) {
  patterns_.resize(worker_.definition.kinds.size());
  const std::uint64_t read = worker_.cycle.stores_read(kind);
  if (read == patterns_[kind].seen) return;
  ReadPattern& pattern = patterns_[kind] = {read, {}, {}};
  const Geometry& own = worker_.agents.layout(kind).space->geometry;
  for (std::size_t i = 0; i < worker_.definition.stores.size(); ++i) {
    const auto store = static_cast<StoreId>(i);
    const StoreSpec& spec = worker_.definition.store(store);
    if ((read & Cycle::BitOf(store)) == 0 || spec.geometry.extent != own.extent ||
        spec.geometry.dimensions != own.dimensions)
      continue;
    if (spec.type == StoreType::kField) pattern.fields.push_back(&worker_.clp.field(store));
    // On a grid an agent may well take a step before it looks.
    if (spec.type == StoreType::kSpace)
      pattern.spaces.push_back({&worker_.plan.placement.lattice(store), &worker_.clp.entries(store),
                                spec.reach + (spec.geometry.grid ? 1 : 0)});
  }
}

[[gnu::noinline]] void Prefetcher::Burst() {
  worker_.mechanisms.Count(Mechanism::kPrefetch);
  const SortItem* next = worker_.event_list.Ahead();
  // At the start of a bucket of the pending set, earlier bursts have fetched none of its events.
  const bool fresh = worker_.event_list.taken() == 1;
  const auto burst = [&](std::size_t lead) {
    return Events(next + (fresh ? 0 : lead * kBurst), next + (lead + 1) * kBurst);
  };
  const std::size_t agent_lead = patterns_.empty() && !fetches_contents_ ? 1 : 2;
  for (const SortItem& item : burst(agent_lead + 1)) Prefetch(item.event);
  FetchAgents(burst(agent_lead));
  if (fetches_contents_) FetchContents(burst(1));
  if (patterns_.empty()) return;
  FetchBlocks();
  FetchSurroundings(burst(1));
  for (const auto& [entries, cell] : cells_) Prefetch(&entries->Present(cell));
}

void Prefetcher::FetchAgents(Events events) const {
  for (const SortItem& item : events) {
    const std::byte* record = worker_.agents.At(item.event->kind, item.event->slot).bytes();
    const std::size_t size = worker_.agents.layout(item.event->kind).size;
    Prefetch(record);
    Prefetch(record + size - 1);
    if (size > 2 * kCacheLine) Prefetch(record + kCacheLine);
  }
}

// The engine does not know where a state's pointers are. It tries those of the first few words that
// could be one, as a wrong guess does no harm.
void Prefetcher::FetchContents(Events events) const {
  constexpr std::size_t kMostBytes = 64;
  constexpr std::uintptr_t kLowest = std::uintptr_t{1} << 32;
  constexpr std::uintptr_t kHighest = std::uintptr_t{1} << 48;
  for (const SortItem& item : events) {
    const RecordLayout& layout = worker_.agents.layout(item.event->kind);
    AgentRecord& agent = worker_.agents.At(item.event->kind, item.event->slot);
    if (!layout.owns_memory(agent)) continue;
    for (std::size_t at = 0; at < std::min(layout.spec.size, kMostBytes); at += sizeof(void*)) {
      const auto* word = LoadAs<const void*>(agent.bytes() + layout.state_offset + at);
      if (reinterpret_cast<std::uintptr_t>(word) - kLowest < kHighest) Prefetch(word);
    }
  }
}

// Consecutive events of one kind are handled together.
void Prefetcher::FetchSurroundings(Events events) {
  std::array<Coordinates, 2 * kBurst> positions;
  for (auto next = events.begin(); next != events.end();) {
    const std::size_t kind = next->event->kind;
    const RecordLayout& layout = worker_.agents.layout(kind);
    const bool reads = !patterns_[kind].fields.empty() || !patterns_[kind].spaces.empty();
    std::size_t count = 0;
    for (; next != events.end() && next->event->kind == kind; ++next) {
      if (!reads) continue;
      AgentRecord& agent = worker_.agents.At(kind, next->event->slot);
      positions[count] = layout.entry.Position(agent.entry());
      // The position is garbage if the agent is unborn or gone.
      count += agent.status == AgentRecord::Status::kAlive ? 1 : 0;
    }
    FetchAround(std::span(positions).first(count), patterns_[kind]);
  }
}

void Prefetcher::FetchAround(std::span<const Coordinates> positions, const ReadPattern& pattern) {
  for (const FieldStore* field : pattern.fields) field->PrefetchAround(positions);
  for (const auto& [lattice, entries, reach] : pattern.spaces) {
    for (const Coordinates& position : positions) {
      lattice->ForEachRun(lattice->CoverOf({position, {reach, reach, reach}}),
                          [&, entries = entries](CellIndex first, CellIndex count) {
                            for (CellIndex cell = first; cell < first + count; ++cell)
                              cells_.emplace_back(entries, cell);
                          });
    }
  }
}

void Prefetcher::FetchBlocks() {
  for (const auto& [entries, cell] : cells_) entries->PrefetchBlock<4>(cell);
  for (const auto& [entries, cell] : cells_) {
    if (entries->sorted()) entries->PrefetchWhole(cell);
  }
  cells_.clear();
}

}  // namespace pdesmas::detail
