#pragma once

#include <vector>

#include "../../ssv/arcs.h"
#include "../../ssv/site_array.h"
#include "record.h"

namespace pdesmas::detail {

// What the cycles of one kind use beyond their own records, for prefetching. The way from a record
// to an index, and on to what that points at, is three cache misses that depend on each other. So
// each step runs a few cycles ahead of the next.
struct Surroundings {
  static constexpr std::size_t kRecordLead = 26;
  static constexpr std::size_t kIndexLead = 13;
  static constexpr std::size_t kContentLead = 5;

  static void FetchRecord(AgentRecord* agent, std::size_t size) {
    Prefetch(agent);
    Prefetch(agent->bytes() + size - 1);
    if (size > 2 * kCacheLine) Prefetch(agent->bytes() + kCacheLine);
  }

  // Takes all three steps. `ahead(lead)` gives the record of the agent that many cycles ahead. A
  // vacant one may hold any position, and has an id that is not dense.
  template <class Ahead>
  [[gnu::always_inline]] void Fetch(Ahead ahead, std::size_t record_size, const EntryLayout& entry,
                                    const BodyOffsets& offsets) const {
    FetchRecord(ahead(kRecordLead), record_size);
    AgentRecord& agent = *ahead(kIndexLead);
    for (const ArcRuns* network : networks) {
      if (Raw(agent.id) < network->dense) Prefetch(&network->RunOf(Raw(agent.id)));
      if (const auto id = Raw(ahead(kContentLead)->id); id < network->dense) {
        const SlotRun run = network->RunOf(id);
        Prefetch(network->ends + run.first);
        Prefetch(network->ends + run.end());
      }
    }
    if (entry.dimensions() == 0 || !agent.alive()) return;
    if (entry.grid() && grid != nullptr)
      Prefetch(grid->axes[0] + offsets.AttachedSlot(agent) * Entries::StrideOf(entry));
    const Coordinates position = entry.PositionIn(agent.bytes() + offsets.body);
    for (const SiteArray& array : arrays) array.Prefetch(position);
  }

  bool empty() const { return arrays.empty() && networks.empty() && grid == nullptr; }

  // The arrays by site or cell that have the shape of the kind's own space.
  std::vector<SiteArray> arrays;
  // Those in which it reads its own links.
  std::vector<const ArcRuns*> networks;
  // Its own grid, if a move relinks the agent's slot.
  const Entries* grid = nullptr;
};

}  // namespace pdesmas::detail
