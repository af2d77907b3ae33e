#include "ssv/spaces/entry_store.h"

#include <algorithm>
#include <tuple>

namespace pdesmas::detail {

EntryStore::EntryStore(const StoreParts& parts, const StoreSpec& spec, const Lattice& lattice,
                       Slot dense)
    : UndoStore(parts, lattice.size(), spec.layout().size()),
      spec_(spec),
      lattice_(lattice),
      entries_{spec.layout(), dense} {
  const std::size_t columns = spec.geometry.grid ? 1 : entries_.layout.dimensions();
  while (axes_.size() < columns) axes_.emplace_back(0, parts.density);
  Grow(dense);
}

void EntryStore::Grow(std::size_t slots) {
  constexpr std::size_t kFewestSpare = 256;
  capacity_ = std::max(slots + kFewestSpare, 2 * capacity_);
  const auto grown = [](Pages& column, std::size_t size) {
    column.Grow(size);
    return column.data();
  };
  const EntryLayout& layout = entries_.layout;
  entries_.ids =
      reinterpret_cast<AgentId*>(grown(ids_, (capacity_ - entries_.dense) * sizeof(AgentId)));
  entries_.addresses = reinterpret_cast<Address*>(grown(addresses_, capacity_ * sizeof(Address)));
  entries_.states = grown(states_, capacity_ * layout.state_size());
  for (std::size_t axis = 0; axis < layout.dimensions(); ++axis) {
    entries_.axes[axis] = axis < axes_.size()
                              ? grown(axes_[axis], capacity_ * Entries::StrideOf(layout))
                              : entries_.axes[0] + axis * sizeof(int);
  }
}

// One slot at a time, as most moves are of two or three.
void EntryStore::MoveSlots(Slot to, Slot from, std::size_t count) const {
  const Entries entries = entries_;
  const int step = to < from ? 1 : -1;
  for (auto i = static_cast<Slot>(to < from ? 0 : count - 1); count > 0; --count, i += step) {
    entries.ids[to + i] = entries.ids[from + i];
    entries.addresses[to + i] = entries.addresses[from + i];
    for (std::size_t axis = 0; axis < entries.layout.dimensions(); ++axis) {
      auto* const column = reinterpret_cast<double*>(entries.axes[axis]);
      column[to + i] = column[from + i];
    }
    CopyBytes(entries.StateOf(to + i), {entries.StateOf(from + i), entries.layout.state_size()});
  }
}

void EntryStore::Drop(CellIndex cell) {
  UndoStore::Drop(cell);
  std::vector<AgentId> ids;
  ForEachIn(cell, [&](Slot slot) { ids.push_back(entries_.IdOf(slot)); });
  for (; !ids.empty(); ids.pop_back()) Overwrite({cell, Raw(ids.back())}, {});
}

void EntryStore::ExportPresent(CellIndex cell, Buffer& out) const {
  Buffer entries;
  ForEachIn(cell, [&](Slot slot) { entries_.Get(slot, entries.Extend(image_size())); });
  Encode(out, entries);
}

void EntryStore::ImportPresent(CellIndex cell, Reader& in) {
  const Buffer aligned(DecodeSized(in));
  for (Reader entries(aligned.bytes()); !entries.done();) {
    const Bytes entry = entries.Take(image_size());
    Overwrite({cell, Raw(EntryLayout::Head(entry.data()).id)}, entry);
  }
}

// Each item with a later write is left out of `present`, and its earliest undo record takes its
// place. A continuous space gives its agents by cell, and a grid by site, and then both by id.
Matches EntryStore::AsOf(const Key& key, const Region& region, const Lattice::Cover& cover,
                         const Matches& present, Arena& arena) const {
  struct Version {
    CellIndex cell;
    AgentId id;
    std::size_t age;
    const std::byte* entry;
  };
  std::vector<Version> versions;
  for (const Slot slot : present.all()) {
    versions.push_back({lattice_.CellOf(entries_.PositionOf(slot)), entries_.IdOf(slot), 0,
                        entries_.Get(slot, arena)});
  }
  lattice_.ForEachCell(cover, [&](CellIndex cell) {
    UndoBackTo(key, cell, [&](std::uint64_t name, Bytes image) {
      versions.push_back(
          {cell, AgentId{name}, versions.size() + 1, image.empty() ? nullptr : image.data()});
    });
  });
  std::ranges::sort(versions, {},
                    [](const Version& v) { return std::tuple(v.cell, v.id, ~v.age); });

  const EntryLayout& layout = entries_.layout;
  const std::byte** const seen = arena.Allocate<const std::byte*>(versions.size());
  std::size_t count = 0;
  for (std::size_t i = 0; i < versions.size(); ++i) {
    const auto [cell, id, age, entry] = versions[i];
    const bool earliest = i == 0 || versions[i - 1].id != id || versions[i - 1].cell != cell;
    if (earliest && entry != nullptr && id != key.agent &&
        Geometry::Covers(region, spec_.geometry.Offset(region.centre, layout.Position(entry))))
      seen[count++] = entry;
  }
  if (layout.grid()) {
    std::ranges::sort(seen, seen + count, {}, [&](const std::byte* entry) {
      const auto [x, y, z] = layout.Position(entry);
      return std::tuple(z, y, x, EntryLayout::Head(entry).id);
    });
  }
  return Tabulate(layout, {seen, count}, present.wrap, arena);
}

}  // namespace pdesmas::detail
