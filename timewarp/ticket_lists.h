#pragma once

#include <array>
#include <map>

#include "timewarp/ticket.h"

namespace pdesmas::detail {

// An unsorted list of tickets for each stage in which many agents wake.
class TicketLists {
 public:
  // A stage gets a list once it has had this many wake-ups.
  explicit TicketLists(std::uint32_t after_wakes) : after_wakes_(after_wakes) {}

  // The list for a wake-up at `key`, which stays valid until it is taken. Null if the stage has had
  // too few wake-ups, as in continuous time it always will.
  Tickets* ListFor(const Key& key) {
    Recent& recent = recent_[IndexOf(key)];
    if (recent.tick != key.tick() || recent.stage != key.stage) recent = {key.tick(), key.stage};
    if (recent.list == nullptr && recent.wakes++ >= after_wakes_)
      recent.list = &Open(key.StageStart());
    return recent.list;
  }

  // The list of a stage, however few wake-ups that has had.
  Tickets& Open(const Key& stage);
  // The start of the first stage that has a list. Last if there is none.
  const Key& first() const { return first_; }
  Tickets TakeFirst();
  void PutBack(const Key& stage, Tickets tickets);
  // Keeps the memory of a list that was taken, for a later stage of the same phase.
  void Recycle(Phase phase, Tickets tickets);
  // That memory, with room for at least so many. Room that is not used costs nothing.
  Tickets& Spare(Phase phase, std::size_t tickets);

  // Invalidates every pointer to a list.
  void RemoveEmptyLists();

  std::size_t lists() const { return lists_.size(); }
  // O(lists).
  std::size_t size() const;
  template <class Visit>
  void ForEachList(Visit visit) {
    for (auto& [stage, list] : lists_) visit(stage, list);
  }

 private:
  static constexpr int kRecentBits = 7;

  // A stage for which an agent has lately asked to wake.
  struct Recent {
    std::int64_t tick = -1;
    std::uint64_t stage = 0;
    std::uint32_t wakes = 0;
    Tickets* list = nullptr;
  };

  static std::size_t IndexOf(const Key& key) {
    const std::uint64_t word = static_cast<std::uint64_t>(key.tick()) + key.stage;
    return (word ^ word >> 32) * kGoldenRatio >> (64 - kRecentBits);
  }

  std::uint32_t after_wakes_;
  std::array<Recent, std::size_t{1} << kRecentBits> recent_{};
  std::map<Key, Tickets> lists_;
  Key first_ = Key::Last();
  // By phase, as a phase tends to have as many cycles as it had last time.
  std::array<Tickets, 4> spares_;
  // The lists that have been given a spare since the last one was taken.
  std::vector<Tickets*> borrowers_;
};

}  // namespace pdesmas::detail
