#include "ssv/spaces/grid_store.h"

#include <algorithm>
#include <tuple>

#include "core/errors.h"

namespace pdesmas::detail {
namespace {

// The limit on the memory for slots by site.
constexpr double kSlotsForAnEntry = 4;
// To clear this many lists costs about as much as to link one entry on a fresh page.
constexpr std::size_t kListsWorthClearing = 128;
// To pass this many empty lists costs about as much as to test one entry.
constexpr double kListsWorthAnEntry = 8;

// The shortest way from the centre to a site, as Geometry::Offset gives it.
std::int64_t StepsTo(std::int64_t site, std::int64_t centre, std::int64_t around) {
  const std::int64_t direct = std::abs(site - centre);
  return std::min(direct, std::abs(around - direct));
}

}  // namespace

Matches SiteLists::WholeLists(const Matches& firsts, AgentId reader, Arena& arena) const {
  std::size_t count = 0;
  for (const Slot first : firsts.all()) {
    for (Slot slot = first; slot != 0; slot = Next(slot)) ++count;
  }
  Slot* const slots = arena.Allocate<Slot>(count);
  Slot* end = slots;
  for (const Slot first : firsts.all()) {
    Slot* const site = end;
    for (Slot slot = first; slot != 0; slot = Next(slot)) {
      *end = slot;
      end += entries->ids[slot] != reader ? 1 : 0;
    }
    if (end - site > 1)
      std::ranges::sort(site, end, {}, [&](Slot slot) { return entries->ids[slot]; });
  }
  return {entries, slots, static_cast<std::size_t>(end - slots), firsts.wrap};
}

GridStore::GridStore(const StoreParts& parts, const StoreSpec& spec, const Lattice& lattice,
                     std::uint64_t population, std::uint32_t workers)
    : EntryStore(parts, spec, lattice),
      workers_(workers),
      lists_{.entries = &entries(), .one_per_site = spec.one_per_site} {
  const double slots_for_an_entry = std::min(kSlotsForAnEntry, parts.limits.lists_for_an_entry);
  lists_.slots_by_site =
      spec.one_per_site &&
      ListsWith(0) <= std::min(slots_for_an_entry * static_cast<double>(population), 0x1p31);
  if (lists_.slots_by_site) end_ = shared_ = static_cast<Slot>(ListsWith(0) + 1);
  FitListsTo(population);
  Reserve(end_);
}

double GridStore::ListsWith(int shift) const {
  double lists = 1;
  for (const double side : spec_.geometry.extent) lists *= std::ceil(std::ldexp(side, -shift));
  return lists;
}

template <int kDimensions>
void GridStore::LinkAll() const {
  constexpr Slot kLead = 32;
  const SiteLists lists = lists_;
  for (Slot slot = shared_; slot < end_; ++slot) {
    Prefetch(&lists.HeadAt<kDimensions>(
        lists.PlaceOf<kDimensions>(std::min(slot + kLead, end_ - 1)).site.data()));
    if (entries().ids[slot] != kNobody)
      lists.Link<kDimensions>(slot, lists.PlaceOf<kDimensions>(slot).site);
  }
}

void GridStore::FitListsTo(std::uint64_t population) {
  const IndexLimits& limits = parts_.limits;
  const double most =
      std::max(limits.lists, limits.lists_for_an_entry * static_cast<double>(population));
  int shift = 0;
  while (ListsWith(shift) > most) ++shift;
  if (shift > 0) parts_.mechanisms.Count(Mechanism::kListsForSquares);
  fitted_size_ =
      shift == 0
          ? UINT64_MAX
          : static_cast<std::uint64_t>(ListsWith(shift - 1) / limits.lists_for_an_entry) / workers_;
  const auto along = [&](std::size_t axis) {
    return static_cast<std::size_t>(std::ceil(std::ldexp(spec_.geometry.extent[axis], -shift)));
  };
  const std::size_t lists = along(0) * along(1) * along(2);
  // Fresh pages cost more than to clear those in use.
  if (lists_.heads != nullptr && shift == lists_.shift && lists < kListsWorthClearing * end_) {
    std::fill_n(lists_.heads, lists, 0);
  } else {
    heads_ = {lists, parts_.density};
  }
  lists_.heads = &heads_[0];
  lists_.shift = shift;
  lists_.row = along(0);
  lists_.layer = along(0) * along(1);
  flat() ? LinkAll<2>() : LinkAll<3>();
}

void GridStore::Extend() {
  if (end_ == ~Slot{0})
    throw LimitError(Quoted(spec_.name) +
                     " is too large for one worker; use more threads or ranks");
  Reserve(std::size_t{end_} + 1);
}

Slot GridStore::AddVacantSlot() {
  if (const std::uint64_t slots = end_ - shared_ + 1; slots > fitted_size_)
    FitListsTo(2 * slots * workers_);
  if (end_ == capacity() || end_ == ~Slot{0}) Extend();
  entries().ids[end_] = kNobody;
  return end_++;
}

// A site's own slot is free if its list is empty. Under Time Warp, it may for a while hold two.
Slot GridStore::Place(EntryHead head, const std::byte* body) {
  const Slot slot = lists_.slots_by_site && HeadAt(body) == 0
                        ? static_cast<Slot>(&HeadAt(body) - lists_.heads + 1)
                        : slots_.Take([this] { return AddVacantSlot(); });
  entries().Put(slot, head, body);
  return slot;
}

Slot GridStore::Add(EntryHead head, const std::byte* body) {
  const Slot slot = Place(head, body);
  flat() ? lists_.Link<2>(slot, LoadAs<std::array<int, 2>>(body))
         : lists_.Link<3>(slot, LoadAs<std::array<int, 3>>(body));
  return slot;
}

void GridStore::Detach(Slot attached) {
  PDESMAS_ASSERT(!lists_.lapsed, "a lapse ends with the direct cycles");
  const auto lock = parts_.team.Lock();
  named_[{lattice_.CellOf(entries().PositionOf(attached)), entries().ids[attached]}] = attached;
}

void GridStore::KeepOnlyNamed() {
  PDESMAS_ASSERT(!lists_.slots_by_site, "a grid with one to a site never lapses");
  Arena copies;
  std::vector<const std::byte*> kept;
  for (const auto& [name, slot] : named_) kept.push_back(entries().Get(slot, copies));
  lists_.lapsed = false;
  end_ = shared_;
  slots_.Clear();
  auto entry = kept.begin();
  for (auto name = named_.begin(); name != named_.end(); ++name, ++entry)
    name.value() = Append(EntryLayout::Head(*entry), EntryLayout::Body(*entry));
}

void GridStore::Remove(Slot attached) {
  lists_.NoteChanges(1);
  if (lists_.lapsed) return;
  // A site's own slot is the last in its list, so if it is also the first, it need not be looked
  // at.
  if (attached >= shared_ || lists_.heads[attached - 1] != attached) return Erase(attached);
  lists_.heads[attached - 1] = 0;
}

void GridStore::Erase(Slot slot) {
  flat() ? lists_.Unlink<2>(slot) : lists_.Unlink<3>(slot);
  if (slot < shared_) return;
  entries().ids[slot] = kNobody;
  slots_.Give(slot);
}

bool GridStore::Exchange(Item item, Bytes image, std::byte* former) {
  const auto found = named_.try_emplace({item.cell, AgentId{item.name}}).first;
  const bool existed = Recall(found->second != 0, found->second, former);
  if (existed) Erase(found->second);
  if (image.empty()) {
    named_.erase(found);
  } else {
    found.value() = Add(EntryLayout::Head(image.data()), EntryLayout::Body(image.data()));
  }
  return existed;
}

template <class Visit>
void GridStore::ForEachNear(const Ranges& sites, Visit visit) const {
  Ranges lists{};
  for (std::size_t axis = 0; axis < lists.size(); ++axis) {
    const auto [wrapped, first, end] = sites[axis];
    const auto after = [shift = lists_.shift](int site) { return ((site - 1) >> shift) + 1; };
    lists[axis] = {after(wrapped), std::max(after(wrapped), first >> lists_.shift), after(end)};
  }
  lists[2].ForEach([&](std::size_t z) {
    lists[1].ForEach([&](std::size_t y) {
      const Slot* const row = lists_.heads + z * lists_.layer + y * lists_.row;
      lists[0].ForEach([&](std::size_t x) {
        for (Slot slot = row[x]; slot != 0; slot = lists_.Next(slot)) visit(slot);
      });
    });
  });
}

void GridStore::ForEachIn(CellIndex cell, const VisitSlot& visit) const {
  const auto [first, end] = lattice_.SitesOf(cell);
  Ranges sites{};
  for (std::size_t axis = 0; axis < sites.size(); ++axis)
    sites[axis] = {0, static_cast<int>(first[axis]), static_cast<int>(end[axis])};
  ForEachNear(sites, [&](Slot slot) {
    if (lists_.shift == 0 || lattice_.CellOf(entries().PositionOf(slot)) == cell) visit(slot);
  });
}

// With a list for each site, this meets them in the order of the result. Returns how many it has
// found that are not empty.
std::size_t GridStore::Walk(const Region& region, const Ranges& sites, Slot* firsts) const {
  const auto steps = [&](int site, std::size_t axis) {
    const Geometry& geometry = spec_.geometry;
    return static_cast<double>(
        StepsTo(site, static_cast<std::int64_t>(region.centre[axis]),
                geometry.torus ? static_cast<std::int64_t>(geometry.extent[axis]) : 0));
  };
  const double most =
      region.shape == Region::Shape::kBall ? region.reach[0] * region.reach[0] : HUGE_VAL;
  std::size_t count = 0;
  sites[2].ForEach([&](int z) {
    sites[1].ForEach([&](int y) {
      const Slot* const row = lists_.heads + z * lists_.layer + y * lists_.row;
      const double across = steps(y, 1) * steps(y, 1) + steps(z, 2) * steps(z, 2);
      sites[0].ForEach([&](int x) {
        firsts[count] = row[x];
        count += (row[x] != 0) & (steps(x, 0) * steps(x, 0) + across <= most);
      });
    });
  });
  return count;
}

// For a sparse grid, or a range with many more `lists` than there are entries.
Matches GridStore::Search(const Region& region, const Ranges& sites, double lists, AgentId reader,
                          Arena& arena) const {
  auto* const slots =
      reinterpret_cast<Slot*>(arena.Reserve(Padded(std::size_t{end_} * sizeof(Slot))));
  std::size_t count = 0;
  const auto consider = [&](Slot slot) {
    const AgentId id = entries().ids[slot];
    if (id != reader && id != kNobody &&
        Geometry::Covers(region, spec_.geometry.Offset(region.centre, entries().PositionOf(slot))))
      slots[count++] = slot;
  };
  // Other threads may be changing the entries of an immediate grid that lie elsewhere.
  if (lists > kListsWorthAnEntry * end_ && (spec_.deferred || !parts_.team.sharing())) {
    for (Slot slot = 1; slot < end_; ++slot) consider(slot);
  } else {
    ForEachNear(sites, consider);
  }
  std::ranges::sort(slots, slots + count, {}, [&](Slot slot) {
    const auto [x, y, z] = entries().PositionOf(slot);
    return std::tuple(z, y, x, entries().ids[slot]);
  });
  return {&entries(), arena.Allocate<Slot>(count), count};
}

Matches GridStore::Read(const Region& region, AgentId reader, Arena& arena) const {
  PDESMAS_ASSERT(!lists_.lapsed, "a read ends a lapse");
  const Geometry& geometry = spec_.geometry;
  Ranges sites{SiteRange{0, 0, 1}, {0, 0, 1}, {0, 0, 1}};
  double lists = 1;
  bool at_edge = false;
  for (std::size_t axis = 0; axis < entries().layout.dimensions(); ++axis) {
    const auto [wrapped, first, end] = sites[axis] = geometry.SitesAlong(region, axis);
    at_edge |= first == 0 || end == geometry.extent[axis];
    lists *= ((wrapped + end - first - 1) >> lists_.shift) + 1;
  }
  Matches found;
  if (lists_.shift > 0 || lists > kListsWorthAnEntry * end_) {
    found = Search(region, sites, lists, reader, arena);
  } else {
    Slot* const firsts =
        arena.Allocate<Slot>(std::min<std::uint64_t>(static_cast<std::uint64_t>(lists), end_) + 1);
    found = lists_.WholeLists({&entries(), firsts, Walk(region, sites, firsts)}, reader, arena);
  }
  found.wrap = geometry.torus && at_edge ? &geometry : nullptr;
  return found;
}

std::optional<SiteArray> GridStore::ArrayBySite() const {
  const double scale = std::ldexp(1.0, -lists_.shift);
  const std::array counts{lists_.row, lists_.layer / lists_.row,
                          static_cast<std::size_t>(ListsWith(lists_.shift)) / lists_.layer};
  return SiteArray(lists_.heads, sizeof(Slot), counts, {scale, scale, scale});
}

}  // namespace pdesmas::detail
