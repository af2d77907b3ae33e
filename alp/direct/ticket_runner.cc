#include "alp/direct/ticket_runner.h"

namespace pdesmas::detail {

void TicketRunner::Begin(std::size_t end, CycleOrder order) {
  Reset();
  end_ = end;
  cycle_.SetByPlace(order == CycleOrder::kByPlace);
  prefetcher_.Plan(order, end);
  cycle_.PrefetchAmong(stage_, prefetcher_);
}

// For the prefetching, the last ticket repeats.
void TicketRunner::FindNextDue() {
  const std::size_t lead = prefetcher_.needed() ? Surroundings::kRecordLead : 0;
  const std::size_t count = std::min(kMostDue + lead, left());
  Due* due = due_.data();
  for (const Ticket& ticket : std::span(stage_.tickets).subspan(next_, count)) {
    Prefetch(&ticket + kMostDue);
    due->agent = &stage_.RecordOf(ticket);
    std::memcpy(&due++->ticket, &ticket, sizeof ticket);  // GCC would copy each member singly
  }
  if (count < kMostDue + lead) std::fill_n(due, lead, due[-1]);
  due_from_ = next_;
  due_end_ = next_ + std::min(count, kMostDue);
}

bool TicketRunner::RunSome(std::size_t most) {
  if (next_ >= due_end_) FindNextDue();
  const Due* const due = &due_[next_ - due_from_];
  if (due->ticket.kind != Stage::kEvent) {
    const Due* const last = due + std::min(most, due_end_ - next_);
    next_ += static_cast<std::size_t>(cycle_.Run(stage_.key, due, last) - due);
    return cycle_.TakeAbandoned();
  }
  if (prefetcher_.needed()) cycle_.LookAhead(due);
  const Event& event = stage_.events[due->ticket.slot];
  if (due->agent->id == event.key.agent)
    cycle_.Run(*due->agent, event, worker_.event_list.payloads().Of(event));
  const bool waits = cycle_.TakeAbandoned();
  next_ += waits ? 0 : 1;
  return waits;
}

}  // namespace pdesmas::detail
