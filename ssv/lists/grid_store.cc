#include "ssv/lists/grid_store.h"

#include <algorithm>
#include <cmath>

namespace pdesmas::detail {
namespace {

// The limits on the memory for the heads of lists.
constexpr double kBucketsAlwaysAllowed = 1 << 20;
constexpr double kBucketsForAnEntry = 64;
// To pass this many empty buckets costs about as much as to meet one entry.
constexpr double kBucketsWorthAnEntry = 4;

AgentId IdOfEntry(const std::byte* entry) { return EntryLayout::Head(entry).id; }

void SortBySite(const EntryLayout& layout, std::span<const std::byte*> entries) {
  std::ranges::sort(entries, {}, [&](const std::byte* entry) {
    const auto [x, y, z] = layout.Position(entry);
    return std::tuple(z, y, x, IdOfEntry(entry));
  });
}

}  // namespace

GridStore::GridStore(History& history, const Lattice& lattice, const StoreSpec& spec,
                     std::uint64_t population, std::uint32_t workers, Density density)
    : ListStore(history, lattice.size(), spec.layout().size(), sizeof(ListLinks), density),
      lattice_(lattice),
      layout_(spec.layout()),
      one_per_site_(spec.one_per_site),
      workers_(workers) {
  for (std::size_t axis = 0; axis < band_starts_.size(); ++axis) {
    for (CellIndex band = 0; band <= lattice.bands(axis); ++band)
      band_starts_[axis].push_back(static_cast<int>(lattice.StartOf(band, axis)));
    room_for_spans_[axis].resize(lattice.bands(axis));
    CutIntoSpans({0, 0, 1}, axis);
  }

  SetShift(LeastShiftFor(population));
  if (!one_per_site_ || buckets_.shift != 0) return;
  slots_.emplace(lists() * SlotLayout(layout_.state_size()).size(), density);
  WatchLists(buckets_.watched = true);
}

// Under Time Warp a site may for a while hold two entries. No direct cycle reads it then.
void GridStore::FillSlot(std::size_t site) {
  const SlotLayout layout(layout_.state_size());
  layout.Fill(slots_->data() + site * layout.size(), heads()[site], layout_.state_offset());
}

void GridStore::Reattach(std::byte* entry) {
  std::byte** const head = &HeadFor(entry);
  if (!slots_ || LinksOf(entry, image_size()).from != head) {
    Detach(entry);
    Attach(entry);
    return;
  }
  const SlotLayout layout(layout_.state_size());
  layout.Fill(slots_->data() + static_cast<std::size_t>(head - heads()) * layout.size(), entry,
              layout_.state_offset());
}

double GridStore::BucketsWith(int shift) const {
  double buckets = 1;
  for (const double side : geometry_.extent) buckets *= std::ceil(std::ldexp(side, -shift));
  return buckets;
}

int GridStore::LeastShiftFor(std::uint64_t population) const {
  const double most =
      std::max(kBucketsAlwaysAllowed, kBucketsForAnEntry * static_cast<double>(population));
  int shift = 0;
  while (BucketsWith(shift) > most) ++shift;
  return shift;
}

void GridStore::SetShift(int shift) {
  const auto along = [&](std::size_t axis) {
    return static_cast<std::size_t>(std::ceil(std::ldexp(geometry_.extent[axis], -shift)));
  };
  Redistribute(along(0) * along(1) * along(2),
               [&] { buckets_ = {heads(), shift, along(0), along(0) * along(1)}; });
  WatchLists(false);
}

bool GridStore::Retune(double patience) {
  if (slots_) return false;
  const auto worth = kBucketsWorthAnEntry * static_cast<double>(buckets_.uses);
  const auto extra_buckets = [&](int shift) {
    return std::ldexp(extra_sites_, -shift * geometry_.dimensions);
  };
  const auto change =
      static_cast<double>(lists()) + 4 * kBucketsWorthAnEntry * static_cast<double>(size());
  if (worth + extra_buckets(buckets_.shift) <= patience * change) return false;
  int shift = LeastShiftFor(size() * workers_);
  while (extra_buckets(shift) > worth) ++shift;
  buckets_.uses = 0;
  extra_sites_ = 0;
  if (shift == buckets_.shift) return false;
  SetShift(shift);
  return true;
}

std::byte*& GridStore::HeadFor(const std::byte* entry) const {
  const auto [x, y, z] = layout_.Position(entry);
  return buckets_.At(static_cast<int>(x), static_cast<int>(y), static_cast<int>(z));
}

GridStore::Sites GridStore::SitesOf(CellIndex cell) const {
  Sites sites{};
  for (std::size_t axis = 0; axis < sites.size(); ++axis) {
    const CellIndex band = cell % lattice_.bands(axis);
    sites[axis] = {band_starts_[axis][band], band_starts_[axis][band + 1], band};
    cell /= lattice_.bands(axis);
  }
  return sites;
}

bool GridStore::Holds(const Sites& sites, const std::byte* entry) const {
  const Coordinates position = layout_.Position(entry);
  const auto along = [&](std::size_t axis) {
    return position[axis] >= sites[axis].first && position[axis] < sites[axis].end;
  };
  return along(0) && along(1) && along(2);
}

// Visits the entries of the buckets that overlap the sites.
template <class Visit>
[[gnu::always_inline]] inline void GridStore::ForEachNear(const Sites& sites, Visit visit) const {
  const GridBuckets buckets = buckets_;
  const std::size_t entry_size = image_size();
  const auto first = [&](std::size_t axis) {
    return static_cast<std::size_t>(sites[axis].first >> buckets.shift);
  };
  const auto last = [&](std::size_t axis) {
    return static_cast<std::size_t>((sites[axis].end - 1) >> buckets.shift);
  };
  for (std::size_t z = first(2); z <= last(2); ++z) {
    for (std::size_t y = first(1); y <= last(1); ++y) {
      std::byte* const* row = buckets.heads + z * buckets.layer + y * buckets.row;
      for (std::size_t x = first(0); x <= last(0); ++x) {
        for (std::byte* entry = row[x]; entry != nullptr;)
          visit(std::exchange(entry, LinksOf(entry, entry_size).next));
      }
    }
  }
}

void GridStore::ForEachIn(CellIndex cell, const VisitEntry& visit) const {
  const Sites sites = SitesOf(cell);
  ForEachNear(sites, [&](std::byte* entry) {
    if (Holds(sites, entry)) visit(entry);
  });
}

// An agent that moves may for a moment be in two cells.
std::byte* GridStore::Locate(Item item) {
  return copies_by_id_.Find(AgentId{item.name}, [&](const std::byte* copy) {
    return lattice_.CellOf(layout_.Position(copy)) == item.cell;
  });
}

// Returns whether the spans hold exactly the range. They hold more if both parts of a range that
// wraps reach into one band, since each cell must be read in one go.
[[gnu::always_inline]] inline bool GridStore::CutIntoSpans(SiteRange range, std::size_t axis) {
  const int* const starts = band_starts_[axis].data();
  Span* next = room_for_spans_[axis].data();
  const auto cut = [&](int first, int end) __attribute__((always_inline)) {
    for (CellIndex band = lattice_.Band(first, axis); first < end; ++band) {
      *next = {first, std::min(starts[band + 1], end), band};
      first = next++->end;
    }
  };
  const bool apart = range.wrapped == 0 ||
                     lattice_.Band(range.wrapped - 1, axis) < lattice_.Band(range.first, axis);
  if (apart && range.wrapped > 0) cut(0, range.wrapped);
  cut(apart ? range.first : 0, range.end);
  spans_[axis] = {room_for_spans_[axis].data(), next};
  return apart;
}

bool GridStore::Covers(const Region& region, const std::byte* entry) const {
  return Geometry::Covers(region, geometry_.Offset(region.centre, layout_.Position(entry)));
}

// Takes back the writes that a read at `key` must not see, among the entries found from `first` on.
void GridStore::UndoIn(const Sites& sites, const Key& key, const Region& region,
                       std::size_t first) {
  const CellIndex cell =
      (sites[2].band * lattice_.bands(1) + sites[1].band) * lattice_.bands(0) + sites[0].band;
  UndoBackTo(key, cell, [&](std::uint64_t name, Bytes image) {
    count_ -= std::ranges::remove(std::span(found_).subspan(first, count_ - first), AgentId{name},
                                  IdOfEntry)
                  .size();
    MakeRoom(1);
    if (!image.empty() && name != Raw(key.agent) && Covers(region, image.data()))
      found_[count_++] = image.data();
  });
}

[[gnu::noinline]] void GridStore::ReadCell(const Sites& sites, const Key& key,
                                           const Region& region) {
  const std::size_t first = count_;
  ForEachNear(sites, [&, reader = key.agent, whole = buckets_.shift == 0](const std::byte* entry) {
    MakeRoom(1);
    found_[count_] = entry;
    count_ += IdOfEntry(entry) != reader && (whole || Holds(sites, entry)) ? 1 : 0;
  });
  if (!IsPresent(key)) UndoIn(sites, key, region, first);
}

Matches GridStore::Read(const Key& key, const Region& region, Arena& arena) {
  // Whether the region covers every site of the spans.
  bool covered = region.shape == Region::Shape::kBox;
  bool at_edge = false;
  double sites = 1;
  for (std::size_t axis = 0; axis < layout_.dimensions(); ++axis) {
    const SiteRange range = geometry_.SitesAlong(region, axis);
    covered &= CutIntoSpans(range, axis);
    at_edge |= range.first == 0 || range.end == band_starts_[axis].back();
    sites *= range.wrapped + range.end - range.first;
  }
  count_ = 0;
  for (const Span& z : spans_[2]) {
    for (const Span& y : spans_[1]) {
      for (const Span& x : spans_[0]) ReadCell({x, y, z}, key, region);
    }
  }
  const std::size_t cells = spans_[0].size() * spans_[1].size() * spans_[2].size();
  buckets_.uses += cells + count_;
  extra_sites_ += sites - static_cast<double>(cells);

  const std::byte** const entries = RoomForEntries(count_, arena);
  std::size_t count = 0;
  for (const std::byte* entry : std::span(found_).first(count_)) {
    entries[count] = entry;
    count += covered || Covers(region, entry) ? 1 : 0;
  }
  SortBySite(layout_, {entries, count});
  return {entries, count, geometry_.torus && at_edge ? &geometry_ : nullptr};
}

SiteArray GridStore::array() const {
  const double scale = std::ldexp(1.0, -buckets_.shift);
  return {slots_ ? static_cast<const void*>(slots_->data()) : buckets_.heads,
          slots_ ? SlotLayout(layout_.state_size()).size() : sizeof(void*),
          {buckets_.row, buckets_.layer / buckets_.row, lists() / buckets_.layer},
          {scale, scale, scale}};
}

}  // namespace pdesmas::detail
