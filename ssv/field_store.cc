#include "ssv/field_store.h"

namespace pdesmas::detail {

FieldStore::FieldStore(const StoreParts& parts, const Lattice& lattice, std::size_t value_size)
    : UndoStore(parts, lattice.size(), value_size),
      lattice_(lattice),
      values_(lattice.geometry().sites() * value_size, parts.density) {}

Coordinates FieldStore::SiteAt(const Geometry& geometry, std::uint64_t index) {
  Coordinates site{};
  for (std::size_t axis = 0; axis < site.size(); ++axis) {
    const auto side = static_cast<std::uint64_t>(geometry.extent[axis]);
    site[axis] = static_cast<double>(index % side);
    index /= side;
  }
  return site;
}

std::optional<SiteArray> FieldStore::ArrayBySite() const {
  const auto along = [&](std::size_t axis) {
    return static_cast<std::size_t>(lattice_.geometry().extent[axis]);
  };
  return SiteArray(values_.data(), image_size(), {along(0), along(1), along(2)});
}

const std::byte* FieldStore::ReadPast(const Key& key, Item item) const {
  const std::byte* value = Present(item.name);

  UndoBackTo(key, item.cell, [&](std::uint64_t name, Bytes image) {
    if (name == item.name) value = image.data();
  });
  return value;
}

void FieldStore::CopyCells(const Key& key, CellIndex cell, CellIndex more, Buffer& out) const {
  const std::size_t start = out.size();
  ForEachRow(
      cell,
      [&](const Coordinates&, std::uint64_t index, std::size_t count) {
        out.Append({Present(index), count * image_size()});
      },
      more);
  if (IsPresent(key)) return;
  const auto [first, end] = lattice_.SitesOf(cell, more);
  const Geometry block{.extent = {end[0] - first[0], end[1] - first[1], end[2] - first[2]}};
  const auto restore = [&, first = first](std::uint64_t name, Bytes image) {
    Coordinates site = SiteAt(lattice_.geometry(), name);
    for (std::size_t axis = 0; axis < site.size(); ++axis) site[axis] -= first[axis];
    CopyBytes(out.data() + start + SiteIndex(block, site) * image_size(), image);
  };
  for (CellIndex each = cell; each <= cell + more; ++each) UndoBackTo(key, each, restore);
}

bool FieldStore::Exchange(Item item, Bytes image, std::byte* former) {
  CopyBytes(former, {Present(item.name), image_size()});
  Overwrite(item, image);
  return true;
}

void FieldStore::ExportPresent(CellIndex cell, Buffer& out) const {
  CopyCells(Key::Last(), cell, 0, out);
}

void FieldStore::ImportPresent(CellIndex cell, Reader& in) { CopyIn(cell, in, values_.data()); }

void FieldStore::CopyIn(CellIndex cell, Reader& in, std::byte* array) const {
  ForEachRow(cell, [&](const Coordinates&, std::uint64_t index, std::size_t count) {
    CopyBytes(array + index * image_size(), in.Take(count * image_size()));
  });
}

}  // namespace pdesmas::detail
