#include "engine/lists/field_rows.h"

namespace pdesmas::detail {

void VisitOwnedStretches(const Shard& field, const Key& key,
                         const std::function<void(const Coordinates& site, Bytes values)>& visit) {
  constexpr CellIndex kMostCellsInAStretch = 256;
  const FieldStore& store = field.field();
  const bool present = store.IsPresent(key);
  Buffer past;
  field.ForEachOwnedRun(kMostCellsInAStretch - 1, [&](CellIndex first, CellIndex more) {
    past.clear();
    if (!present) store.CopyCells(key, first, more, past);
    Reader rows(past.bytes());
    const auto each = [&](const Coordinates& site, std::uint64_t index, std::size_t count) {
      const std::size_t size = count * field.spec.value_size;
      visit(site, present ? Bytes(store.Present(index), size) : rows.Take(size));
    };
    store.ForEachRow(first, each, more);
  });
}

}  // namespace pdesmas::detail
