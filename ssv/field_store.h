#pragma once

#include "ssv/site_array.h"
#include "ssv/undo_store.h"

namespace pdesmas::detail {

// Stores a value for each site of a grid, in one array in which x varies fastest. An item's name is
// its index in that array.
class FieldStore final : public UndoStore {
 public:
  FieldStore(const StoreParts& parts, const Lattice& lattice, std::size_t value_size);

  static std::uint64_t SiteIndex(const Geometry& geometry, const Coordinates& site) {
    const Coordinates& extent = geometry.extent;
    const double index = (site[2] * extent[1] + site[1]) * extent[0] + site[0];
    return static_cast<std::uint64_t>(static_cast<std::int64_t>(index));
  }

  static Coordinates SiteAt(const Geometry& geometry, std::uint64_t index);
  std::byte* Present(std::uint64_t site) const { return values_.data() + site * image_size(); }
  std::optional<SiteArray> ArrayBySite() const override;
  const std::byte* Read(const Key& key, Item item) const {
    return IsPresent(key) ? Present(item.name) : ReadPast(key, item);
  }

  // Calls `visit(first site, its index, count)` for each row of sites along x, in the cell and the
  // `more` that follow it along x.
  template <class Visit>
  void ForEachRow(CellIndex cell, Visit visit, CellIndex more = 0) const {
    const auto [first, end] = lattice_.SitesOf(cell, more);
    for (Coordinates site = first; site[2] < end[2]; ++site[2]) {
      for (site[1] = first[1]; site[1] < end[1]; ++site[1]) {
        visit(site, SiteIndex(lattice_.geometry(), site),
              static_cast<std::size_t>(end[0] - first[0]));
      }
    }
  }
  // Appends the values of the sites that ForEachRow visits, as a read at `key` sees them.
  void CopyCells(const Key& key, CellIndex cell, CellIndex more, Buffer& out) const;

  // The reverse for one cell, into the store's own array or another of its size.
  void CopyIn(CellIndex cell, Reader& in, std::byte* array) const;

  void Overwrite(Item item, Bytes image) override { CopyBytes(Present(item.name), image); }

 private:
  const std::byte* ReadPast(const Key& key, Item item) const;
  bool Exchange(Item item, Bytes image, std::byte* former) override;
  void ExportPresent(CellIndex cell, Buffer& out) const override;
  void ImportPresent(CellIndex cell, Reader& in) override;

  Lattice lattice_;
  Pages values_;
};

}  // namespace pdesmas::detail
