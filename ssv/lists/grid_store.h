#pragma once

#include <optional>
#include <vector>

#include "ssv/lists/id_index.h"
#include "ssv/lists/list_store.h"
#include "ssv/lists/site_slots.h"
#include "ssv/matches.h"
#include "ssv/site_array.h"
#include "ssv/store_spec.h"

namespace pdesmas::detail {

// The entries of a grid, with a list for each site. Where that would take too much memory, or reads
// would mostly meet empty sites, a list serves a square of sites.
class GridStore final : public ListStore {
 public:
  // `population` is the number of entries that `workers` start with between them.
  GridStore(History& history, const Lattice& lattice, const StoreSpec& spec,
            std::uint64_t population, std::uint32_t workers, Density density);

  GridBuckets& buckets() { return buckets_; }
  // For each site. Null unless the grid has one agent to a site, and a list for each.
  const std::byte* slots() const { return slots_ ? slots_->data() : nullptr; }

  // For an attached entry that has changed.
  void Reattach(std::byte* entry);

  // The entries in the region as a read at `key` sees them, without the reader's own. They come by
  // site and then id. They lie in `arena`.
  Matches Read(const Key& key, const Region& region, Arena& arena);
  void ForEachIn(CellIndex cell, const VisitEntry& visit) const override;

  // Fits the size of the buckets to the reads since the last time, if their work has been at least
  // `patience` times that of a change. Returns whether the size has changed. Call it only between
  // cycles.
  bool Retune(double patience);

  // What a read of neighbours goes to first.
  SiteArray array() const;

 private:
  // The sites from `first` up to but not including `end` along one axis, which lie in one band of
  // cells.
  struct Span {
    int first;
    int end;
    CellIndex band;
  };
  using Sites = std::array<Span, 3>;

  std::byte*& HeadFor(const std::byte* entry) const override;
  std::byte* Locate(Item item) override;

  void OnCopyAdded(std::byte* copy) override { copies_by_id_.Add(copy); }
  void OnCopyRemoved(std::byte* copy) override { copies_by_id_.Remove(copy); }
  void OnAttach(std::size_t list) override { FillSlot(list); }
  void OnDetach(std::size_t list, const std::byte* /*entry*/) override { FillSlot(list); }
  void FillSlot(std::size_t site);
  void SetShift(int shift);
  double BucketsWith(int shift) const;
  int LeastShiftFor(std::uint64_t population) const;
  Sites SitesOf(CellIndex cell) const;
  bool Holds(const Sites& sites, const std::byte* entry) const;
  template <class Visit>
  void ForEachNear(const Sites& sites, Visit visit) const;

  // The steps of Read.
  bool CutIntoSpans(SiteRange range, std::size_t axis);
  void ReadCell(const Sites& sites, const Key& key, const Region& region);

  void UndoIn(const Sites& sites, const Key& key, const Region& region, std::size_t first);
  bool Covers(const Region& region, const std::byte* entry) const;
  void MakeRoom(std::size_t entries) {
    if (count_ + entries > found_.size()) [[unlikely]]
      found_.resize(2 * (count_ + entries));
  }

  const Lattice& lattice_;
  const Geometry& geometry_ = lattice_.geometry();
  EntryLayout layout_;
  bool one_per_site_;
  std::uint32_t workers_;
  IdIndex copies_by_id_{layout_.size() + sizeof(ListLinks)};
  // For each axis, the first site of each band of cells, and then the extent.
  std::array<std::vector<int>, 3> band_starts_;
  GridBuckets buckets_;
  // The sites that searches have covered, beyond one for each.
  double extra_sites_ = 0;

  // For the read under way. It has found the first `count_` of `found_`.
  std::array<std::span<const Span>, 3> spans_;
  std::array<std::vector<Span>, 3> room_for_spans_;
  std::vector<const std::byte*> found_;
  std::size_t count_ = 0;
  std::optional<Pages> slots_;
};

}  // namespace pdesmas::detail
