#include "ssv/spaces/cell_store.h"

#include <algorithm>

#include "ssv/spaces/range_filter.h"

namespace pdesmas::detail {
namespace {

constexpr std::uint32_t kEntriesForAHole = 4;

}  // namespace

// Slot 0 belongs to no run, so that an empty cell does not look packed.
CellStore::CellStore(const StoreParts& parts, const StoreSpec& spec, const Lattice& lattice)
    : EntryStore(parts, spec, lattice),
      runs_(lattice.size(), parts.density),
      counts_(lattice.size(), parts.density) {
  allocator_.TakeTight(kChunkSize);
}

// No branch depends on the ids, since it would be unpredictable.
// It may look beyond the run, where another thread may write, but ignores what it sees there.
[[gnu::no_sanitize("thread")]] Slot CellStore::PlaceOf(SlotRun run, AgentId id) const {
  const AgentId* const ids = entries().ids;
  Slot first = run.first;
  std::uint32_t left = run.count;
  for (; left > kChunkSize; left -= left / 2)
    first += ids[first + left / 2 - 1] < id ? left / 2 : 0;
  std::uint32_t below = 0;
#pragma GCC unroll 8
  for (std::uint32_t i = kChunkSize; i > 0; --i) below += below + (ids[first + i - 1] < id ? 1 : 0);
  return first + std::min(left, static_cast<std::uint32_t>(std::countr_one(below)));
}

void CellStore::PrefetchCells(const Lattice::Cover& cover) const {
  const Entries& columns = entries();
  const auto fetch = [&](Slot slot) {
    Prefetch(columns.ids + slot);
    Prefetch(xs() + slot);
    Prefetch(columns.CoordinateOf(slot, 1));
    if (columns.axes[2] != nullptr) Prefetch(columns.CoordinateOf(slot, 2));
    Prefetch(columns.StateOf(slot));
  };
  lattice_.ForEachCell(cover, [&](CellIndex cell) {
    fetch(runs_[cell].first);
    Prefetch(columns.StateOf(runs_[cell].end()));
  });
}

std::optional<SiteArray> CellStore::ArrayBySite() const {
  return SiteArray(&runs_[0], sizeof(SlotRun),
                   {lattice_.bands(0), lattice_.bands(1), lattice_.bands(2)},
                   {1 / lattice_.side(0), 1 / lattice_.side(1), 1 / lattice_.side(2)});
}

SlotRun CellStore::Allocate(std::size_t count) {
  auto lock = parts_.team.Lock();
  const SlotRun run = allocator_.Take(count);
  lock = {};
  Reserve(run.first + (std::size_t{1} << run.order) + kChunkSize);
  return run;
}

void CellStore::Release(SlotRun run) {
  const auto lock = parts_.team.Lock();
  allocator_.Give(run);
}

void CellStore::Relocate(CellIndex cell) {
  const SlotRun old = runs_[cell];
  const std::uint32_t count = old.count - std::exchange(counts_[cell].holes, 0);
  const bool crowded = count > crowd();
  SlotRun run = Allocate(count + 1 + (crowded ? count / kEntriesForAHole : 0));
  for (Slot slot = old.first; slot < old.end(); ++slot) {
    if (IsHole(slot)) continue;
    MoveSlots(run.first + run.count++, slot, 1);
    if (!crowded || run.count % (kEntriesForAHole + 1) != kEntriesForAHole) continue;
    entries().ids[run.end()] = entries().ids[slot];
    xs()[run.first + run.count++] = NAN;
    ++counts_[cell].holes;
  }
  Release(old);
  runs_[cell] = run;
}

// To look further for a hole would cost more than to spread the holes out again.
bool CellStore::MakeRoom(CellIndex cell, Slot slot) {
  SlotRun& run = runs_[cell];
  Slot gap = run.end();
  if (run.count > crowd() || counts_[cell].holes > 0) {
    const auto farthest = static_cast<Slot>(crowd() + 2 * std::sqrt(run.count));
    for (gap = slot; gap < run.end() && !IsHole(gap); ++gap) {
      if (gap - slot > farthest) return false;
    }
  }
  if (gap == run.end() && run.is_full()) return false;
  gap == run.end() ? ++run.count : --counts_[cell].holes;
  MoveSlots(slot + 1, slot, gap - slot);
  return true;
}

void CellStore::Put(CellIndex cell, EntryHead head, const std::byte* body) {
  Slot slot = PlaceOf(runs_[cell], head.id);
  while (!Holds(runs_[cell], slot, head.id) && !MakeRoom(cell, slot)) {
    Relocate(cell);
    slot = PlaceOf(runs_[cell], head.id);
  }
  entries().Put(slot, head, body);
}

void CellStore::Remove(CellIndex cell, Slot slot) {
  SlotRun& run = runs_[cell];
  if (run.end() - slot > crowd()) {
    if (Team::thread() == 0) parts_.mechanisms.Count(Mechanism::kHole);
    xs()[slot] = NAN;
    if (++counts_[cell].holes > run.count / 2) Relocate(cell);
    return;
  }
  MoveSlots(slot, slot + 1, run.end() - slot - 1);
  --run.count;
  if (run.count == 0 && run.order > 1) {
    Release(std::exchange(run, {}));
  } else if (run.is_too_large()) {
    Relocate(cell);
  }
}

bool CellStore::Exchange(Item item, Bytes image, std::byte* former) {
  if (spec_.deferred) ++version_;
  const Slot slot = PlaceOf(runs_[item.cell], AgentId{item.name});
  const bool existed = Recall(Holds(runs_[item.cell], slot, AgentId{item.name}), slot, former);
  if (image.empty()) {
    if (existed) Remove(item.cell, slot);
  } else if (existed) {
    entries().Put(slot, image.data());
  } else {
    Put(item.cell, EntryLayout::Head(image.data()), EntryLayout::Body(image.data()));
  }
  return existed;
}

void CellStore::Move(CellIndex from, CellIndex to, EntryHead head, const std::byte* body) {
  if (spec_.deferred) ++version_;
  if (from != to) Exchange({from, Raw(head.id)}, {}, nullptr);
  Put(to, head, body);
}

void CellStore::ForEachIn(CellIndex cell, const VisitSlot& visit) const {
  for (Slot slot = runs_[cell].first; slot < runs_[cell].end(); ++slot) {
    if (!IsHole(slot)) visit(slot);
  }
}

void CellStore::Drop(CellIndex cell) {
  // The whole run goes at once.
  UndoStore::Drop(cell);  // NOLINT(bugprone-parent-virtual-call)
  ++version_;
  allocator_.Give(std::exchange(runs_[cell], {}));
  counts_[cell] = {};
}

void CellStore::EmptyCells(std::span<const CellIndex> cells, std::size_t most,
                           const std::function<bool(CellIndex)>& may_pack) {
  ++version_;
  if (most > pack_size_) {
    pack_size_ = pack_size_ == 0 ? most : 2 * most;
    pack_ = allocator_.TakeTight(pack_size_);
    Reserve(allocator_.end() + kChunkSize);
  }
  Slot next = pack_;
  for (const CellIndex cell : cells) {
    const auto [holes, leaving, arriving] = counts_[cell];
    if (leaving + holes == runs_[cell].count && arriving <= SlotRun::kMostSlots && may_pack(cell)) {
      allocator_.Give(std::exchange(runs_[cell], {std::exchange(next, next + arriving)}));
      counts_[cell] = {};
    } else {
      counts_[cell] = {holes, 0, 0};
      if (IsPacked(cell)) Relocate(cell);
    }
  }
}

// Cycles run in order of cell and id, so entries arrive nearly sorted.
void CellStore::Pack(CellIndex cell, EntryHead head, const std::byte* body) {
  SlotRun& run = runs_[cell];
  Slot slot = run.first + run.count++;
  if (run.count == crowd()) {
    const auto lock = parts_.team.Lock();
    unsorted_.push_back(cell);
  }
  for (; run.count < crowd() && slot > run.first && head.id < entries().ids[slot - 1]; --slot)
    MoveSlots(slot, slot - 1, 1);
  entries().Put(slot, head, body);
}

void CellStore::SortCells() {
  Arena copies;
  std::vector<const std::byte*> sorted;
  for (; !unsorted_.empty(); unsorted_.pop_back()) {
    const SlotRun run = runs_[unsorted_.back()];
    if (std::is_sorted(entries().ids + run.first, entries().ids + run.end())) continue;
    copies.Reset();
    sorted.clear();
    ForEachIn(unsorted_.back(), [&](Slot slot) { sorted.push_back(entries().Get(slot, copies)); });
    std::ranges::sort(sorted, {},
                      [](const std::byte* entry) { return EntryLayout::Head(entry).id; });
    for (Slot i = 0; i < run.count; ++i) entries().Put(run.first + i, sorted[i]);
  }
}

}  // namespace pdesmas::detail
