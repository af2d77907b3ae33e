#include "timewarp/ticket_lists.h"

#include <utility>

namespace pdesmas::detail {

[[gnu::noinline]] Tickets& TicketLists::Open(const Key& stage) {
  first_ = std::min(first_, stage);
  Tickets& list = lists_.try_emplace(stage, std::move(spares_[Raw(stage.phase()) % spares_.size()]))
                      .first->second;
  if (list.capacity() > 0) borrowers_.push_back(&list);
  return list;
}

void TicketLists::Recycle(Phase phase, Tickets tickets) {
  tickets.clear();
  Tickets& spare = spares_[Raw(phase) % spares_.size()];
  if (tickets.capacity() > spare.capacity()) spare = std::move(tickets);
}

Tickets& TicketLists::Spare(Phase phase, std::size_t tickets) {
  Tickets& spare = spares_[Raw(phase) % spares_.size()];
  if (spare.capacity() < tickets) (spare = {}).reserve(2 * tickets);
  return spare;
}

// A small list that waits for long must not keep a large spare.
Tickets TicketLists::TakeFirst() {
  constexpr std::size_t kMostRoomForATicket = 8;
  for (Tickets* list : borrowers_) {
    if (list->capacity() > kMostRoomForATicket * list->size()) list->shrink_to_fit();
  }
  borrowers_.clear();
  recent_[IndexOf(first_)] = {};
  Tickets tickets = std::move(lists_.extract(lists_.begin()).mapped());
  first_ = lists_.empty() ? Key::Last() : lists_.begin()->first;
  return tickets;
}

void TicketLists::PutBack(const Key& stage, Tickets tickets) {
  if (tickets.empty()) return;
  first_ = std::min(first_, stage);
  Tickets& list = lists_[stage];
  tickets.insert(tickets.end(), list.begin(), list.end());
  list = std::move(tickets);
}

void TicketLists::RemoveEmptyLists() {
  borrowers_.clear();
  recent_ = {};
  std::erase_if(lists_, [](const auto& entry) { return entry.second.empty(); });
  first_ = lists_.empty() ? Key::Last() : lists_.begin()->first;
}

std::size_t TicketLists::size() const {
  std::size_t tickets = 0;
  for (const auto& [stage, list] : lists_) tickets += list.size();
  return tickets;
}

}  // namespace pdesmas::detail
