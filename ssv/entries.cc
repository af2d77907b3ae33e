#include "ssv/entries.h"

namespace pdesmas::detail {

Coordinates Entries::PositionOf(Slot slot) const {
  Coordinates position{};
  for (std::size_t axis = 0; axis < layout.dimensions(); ++axis)
    position[axis] = layout.CoordinateAt(CoordinateOf(slot, axis));
  return position;
}

Bytes Entries::Get(Slot slot, std::byte* to) const {
  std::byte* const body = layout.Start(to, {IdOf(slot), addresses[slot]});
  const std::size_t size = layout.coordinate_size();
  for (std::size_t axis = 0; axis < layout.dimensions(); ++axis)
    CopyBytes(body + axis * size, {CoordinateOf(slot, axis), size});
  layout.SetState(body, StateOf(slot));
  return {to, layout.size()};
}

Matches Tabulate(const EntryLayout& layout, std::span<const std::byte* const> entries,
                 const Geometry* wrap, Arena& arena) {
  const std::size_t count = entries.size();
  auto* const columns = new (arena.Allocate<Entries>(1))
      Entries{.layout = layout,
              .ids = arena.Allocate<AgentId>(count),
              .addresses = arena.Allocate<Address>(count),
              .states = arena.Allocate<std::byte>(count * layout.state_size())};
  for (std::size_t axis = 0; axis < layout.dimensions(); ++axis) {
    columns->axes[axis] = layout.grid() && axis > 0
                              ? columns->axes[0] + axis * sizeof(int)
                              : arena.Allocate<std::byte>(count * Entries::StrideOf(layout));
  }
  Slot* const slots = arena.Allocate<Slot>(count);
  for (Slot slot = 0; slot < count; ++slot) columns->Put(slots[slot] = slot, entries[slot]);
  return {columns, slots, count, wrap};
}

}  // namespace pdesmas::detail
