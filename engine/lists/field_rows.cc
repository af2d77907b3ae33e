#include "engine/lists/field_rows.h"

namespace pdesmas::detail {
namespace {

constexpr CellIndex kMostCellsInAStretch = 256;

// How many of the owned cells after the ith follow it along x.
CellIndex CellsFollowing(const Shard& field, std::size_t i) {
  const CellIndex first = field.owned[i];
  const CellIndex room = field.lattice.bands(0) - first % field.lattice.bands(0);
  CellIndex count = 1;
  while (count < std::min(room, kMostCellsInAStretch) && i + count < field.owned.size() &&
         field.owned[i + count] == first + count)
    ++count;
  return count - 1;
}

}  // namespace

void VisitOwnedStretches(const Shard& field, const Key& key,
                         const std::function<void(const Coordinates& site, Bytes values)>& visit) {
  const FieldStore& store = field.field();
  const bool present = store.IsPresent(key);
  Buffer past;
  for (std::size_t i = 0; i < field.owned.size();) {
    const CellIndex more = CellsFollowing(field, i);
    past.clear();
    if (!present) store.CopyCells(key, field.owned[i], more, past);
    Reader rows(past.bytes());
    const auto each = [&](const Coordinates& site, std::uint64_t index, std::size_t count) {
      const std::size_t size = count * field.spec.value_size;
      visit(site, present ? Bytes(store.Present(index), size) : rows.Take(size));
    };
    store.ForEachRow(field.owned[i], each, more);
    i += more + 1;
  }
}

}  // namespace pdesmas::detail
