#include "api/detail/read_set.h"

namespace pdesmas::detail {

bool ReadSet::HasRoom(StoreId store, std::size_t more) {
  constexpr std::size_t kMostReads = 4096;
  stores |= BitOf(store);
  if (items.size() + ranges.size() + more <= kMostReads) return true;
  whole_stores |= BitOf(store);
  return false;
}

void ReadSet::Add(StoreId store, std::uint64_t item) {
  if (HasRoom(store, 1)) items.push_back(NameOf(store, item));
}

void ReadSet::Add(StoreId store, const Region& region) {
  if (HasRoom(store, 1)) ranges.push_back({region, store});
}

void ReadSet::AddEnds(StoreId roster, const Arcs& arcs) {
  if (!HasRoom(roster, arcs.count)) return;
  for (const Slot end : std::span(arcs.ends, arcs.count))
    items.push_back(NameOf(roster, Raw(arcs.nodes->IdOf(end))));
}

}  // namespace pdesmas::detail
