#pragma once

#include <tsl/robin_map.h>

#include "core/threads/slot_pool.h"
#include "ssv/site_array.h"
#include "ssv/spaces/entry_store.h"
#include "ssv/spaces/site_lists.h"

namespace pdesmas::detail {

// The entries of a grid, by site.
//
// An entry is either named or attached. A named one is found by its item, through a hash table. For
// an attached one, the agent's record holds the slot, so that a direct cycle needs no search. It
// must be detached before it is written as an item, or its cell is dropped.
class GridStore final : public EntryStore {
 public:
  // `workers` start with `population` entries between them.
  GridStore(const StoreParts& parts, const StoreSpec& spec, const Lattice& lattice,
            std::uint64_t population, std::uint32_t workers);

  const SiteLists& lists() const { return lists_; }
  // While this is split, threads may attach and remove entries whose lists differ.
  SlotPool& slots() { return slots_; }

  // What a Rebuild costs, as a number of attached entries.
  std::uint64_t rebuild_cost() const { return size() + kNamedEntryCost * named_.size(); }

  Slot Attach(EntryHead head, const std::byte* body) {
    lists_.NoteChanges(1);
    return lists_.lapsed ? kAnySlot : Add(head, body);
  }
  void Detach(Slot attached);
  void Remove(Slot attached);
  // From Lapse until Rebuild, the grid ignores its attached entries, and must not be read.
  void Lapse() { lists_.lapsed = true; }
  // `for_each(attach)` must call `attach(head, body)` for each of those, which returns its new
  // slot.
  template <class ForEach>
  void Rebuild(ForEach for_each) {
    KeepOnlyNamed();
    for_each([this](EntryHead head, const std::byte* body) { return Append(head, body); });
    FitListsTo(size() * workers_);
  }

  // The present entries in the region but the reader's, by site and then id.
  Matches Read(const Region& region, AgentId reader, Arena& arena) const;
  void ForEachIn(CellIndex cell, const VisitSlot& visit) const override;
  std::optional<SiteArray> ArrayBySite() const override;

 private:
  static constexpr Slot kAnySlot = 1;
  static constexpr std::uint64_t kNamedEntryCost = 8;
  using Name = std::pair<CellIndex, AgentId>;
  struct NameHash {
    std::size_t operator()(const Name& name) const {
      return Mix(Mix(name.first) + Raw(name.second));
    }
  };
  using Ranges = std::array<SiteRange, 3>;

  bool Exchange(Item item, Bytes image, std::byte* former) override;

  // The entries that have no slot by site.
  std::uint64_t size() const { return end_ - shared_ - slots_.vacant(); }
  bool flat() const { return spec_.geometry.dimensions == 2; }
  Slot& HeadAt(const std::byte* position) const {
    const auto* const site = reinterpret_cast<const int*>(position);
    return flat() ? lists_.HeadAt<2>(site) : lists_.HeadAt<3>(site);
  }
  Slot Add(EntryHead head, const std::byte* body);
  void Erase(Slot slot);
  // These take a slot and fill it, but do not link it.
  Slot Append(EntryHead head, const std::byte* body) {
    if (end_ == capacity() || end_ == ~Slot{0}) Extend();
    entries().Put(end_, head, body);
    return end_++;
  }
  Slot Place(EntryHead head, const std::byte* body);
  Slot AddVacantSlot();
  void Extend();
  void KeepOnlyNamed();
  template <int kDimensions>
  void LinkAll() const;
  double ListsWith(int shift) const;
  // Empties the lists, and links every entry that has no slot by site.
  void FitListsTo(std::uint64_t population);

  // Visits the entries of the lists that overlap the sites, each once.
  template <class Visit>
  void ForEachNear(const Ranges& sites, Visit visit) const;
  std::size_t Walk(const Region& region, const Ranges& sites, Slot* firsts) const;
  Matches Search(const Region& region, const Ranges& sites, double lists, AgentId reader,
                 Arena& arena) const;

  std::uint32_t workers_;
  SiteLists lists_;
  ZeroedArray<Slot> heads_{0, parts_.density};
  // How many entries the lists can take before they need smaller squares.
  std::uint64_t fitted_size_ = 0;
  // The slots from `shared_` up to `end_` go to any site.
  Slot shared_ = 1;
  Slot end_ = 1;
  SlotPool slots_{parts_.team};
  tsl::robin_map<Name, Slot, NameHash> named_;
};

}  // namespace pdesmas::detail
