#include "ssv/spaces/roster_store.h"

#include "core/errors.h"

namespace pdesmas::detail {
namespace {

// A network's set-up uses the top bit of a slot.
constexpr std::uint64_t kMostSlots = std::uint64_t{1} << 31;
constexpr std::uint64_t kMostDenseIds = kMostSlots / 4 * 3;

}  // namespace

RosterStore::RosterStore(const StoreParts& parts, const StoreSpec& spec, const Lattice& lattice,
                         const IdCells& cells)
    : EntryStore(parts, spec, lattice, static_cast<Slot>(std::min(cells.dense_end, kMostDenseIds))),
      cells_(cells) {
  entries_.listed = &listed_[0];
}

Slot RosterStore::FindOther(AgentId id) const {
  const auto found = slots_.find(id);
  return found == slots_.end() ? kNoSlot : found->second;
}

Slot RosterStore::HoldOther(AgentId id) {
  const Slot dense = entries().dense;
  const auto [found, is_new] = slots_.try_emplace(id);
  if (!is_new) {
    ++others_[found->second - dense].holders;
    return found->second;
  }
  if (vacant_.empty()) {
    if (dense + others_.size() == kMostSlots)
      throw LimitError(Quoted(spec_.name) +
                       " is too large for one worker; use more threads or ranks");
    vacant_.push_back(static_cast<std::uint32_t>(others_.size()));
    others_.emplace_back();
    if (Reserve(dense + others_.size())) listed_.Grow(capacity());
    entries_.listed = &listed_[0];
  }
  const std::uint32_t other = vacant_.back();
  vacant_.pop_back();
  const std::uint32_t next = std::exchange(first_other_[cells_.Of(id)], other);
  others_[other] = {1, next, 0};
  others_[next].previous = other;
  entries().ids[other] = id;
  return found.value() = dense + other;
}

void RosterStore::ReleaseOther(Slot slot) {
  const std::uint32_t other = slot - entries().dense;
  if (--others_[other].holders > 0) return;
  const AgentId id = entries().ids[other];
  const auto [holders, next, previous] = others_[other];
  (previous != 0 ? others_[previous].next : first_other_[cells_.Of(id)]) = next;
  others_[next].previous = previous;
  slots_.erase(id);
  vacant_.push_back(other);
}

void RosterStore::Put(EntryHead head, const std::byte* body) {
  const Slot slot = Hold(head.id);
  if (std::exchange(listed_[slot], true)) Release(slot);
  entries().Put(slot, head, body);
}

bool RosterStore::Exchange(Item item, Bytes image, std::byte* former) {
  const Slot slot = SlotOf(AgentId{item.name});
  const bool existed = Recall(slot != kNoSlot && listed_[slot], slot, former);
  if (!image.empty()) {
    Put(EntryLayout::Head(image.data()), EntryLayout::Body(image.data()));
  } else if (existed) {
    listed_[slot] = false;
    Release(slot);
  }
  return existed;
}

Match RosterStore::Read(const Key& key, Item item, Arena& arena) const {
  std::optional<Bytes> past;
  if (!IsPresent(key)) {
    UndoBackTo(key, item.cell, [&](std::uint64_t name, Bytes image) {
      if (name == item.name) past = image;
    });
  }
  if (past) return past->empty() ? Match() : Tabulate(entries().layout, past->data(), arena);
  const Slot slot = SlotOf(AgentId{item.name});
  return {slot != kNoSlot && listed_[slot] ? &entries() : nullptr, slot};
}

void RosterStore::ForEachListedRun(Part part,
                                   const std::function<void(Slot, std::size_t)>& visit) const {
  const std::string_view listed(reinterpret_cast<const char*>(&listed_[0]), part.End(end()));
  for (std::size_t first = part.First(end()); (first = listed.find('\1', first)) < listed.size();) {
    const std::size_t last = std::min(listed.find('\0', first), listed.size());
    visit(static_cast<Slot>(first), last - first);
    first = last;
  }
}

void RosterStore::ForEachIn(CellIndex cell, const VisitSlot& visit) const {
  ForEachSlotIn(cell, [&](Slot slot) {
    if (listed_[slot]) visit(slot);
  });
}

}  // namespace pdesmas::detail
