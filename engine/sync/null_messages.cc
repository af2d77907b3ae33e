#include "engine/sync/null_messages.h"

namespace pdesmas::detail {

NullMessageProtocol::NullMessageProtocol(WorkerState& worker, Scheduler& scheduler)
    : worker_(worker), scheduler_(scheduler), received_(worker.messenger.workers()) {
  received_[Raw(worker.messenger.self())] = {Time::Never(), Time::Never()};
}

// The safe bound is never less than GVT. That carries the run past times with no lookahead, where
// null messages would deadlock, and past intervals with no events, where they would creep.
Progress NullMessageProtocol::Run(const Limits& limits) {
  const Time gvt = scheduler_.gvt().key.time;
  const Time bound = std::max(LeastReceived(), gvt);
  bound_moved_ |= bound > std::exchange(safe_bound_, bound);
  const Progress progress = scheduler_.RunInWindow(limits.events, limits.time, safe_bound_);
  if (progress.taken > 0 && std::exchange(bound_moved_, false)) ++worker_.counters.windows;
  if (gvt <= limits.time) SendNullMessages(limits.time);
  return progress;
}

void NullMessageProtocol::OnPacket(const Packet& packet) {
  const auto bounds = LoadAs<Bounds>(Reader(packet.payload()).Take(sizeof(Bounds)).data());
  Bounds& known = received_.at(Raw(packet.origin));
  PDESMAS_ASSERT(known.own <= bounds.own && known.forwarded <= bounds.forwarded,
                 "the bounds in a worker's null messages never fall");
  known = bounds;
}

Time NullMessageProtocol::LeastReceived() const {
  Time least = Time::Never();
  for (const auto& [own, forwarded] : received_) least = std::min({least, own, forwarded});
  return least;
}

void NullMessageProtocol::SendNullMessages(Time limit) {
  const Bounds next{std::max(sent_.own, scheduler_.EarliestOutput(safe_bound_)),
                    std::ranges::min(received_, {}, &Bounds::own).own};
  const bool needed = (next.own > sent_.own && sent_.own <= limit) ||
                      (next.forwarded > sent_.forwarded && sent_.forwarded <= limit);
  if (!needed) return;
  sent_ = next;
  worker_.messenger.SendToAllOthers(PacketType::kNullMessage, BytesOf(next));
  worker_.counters.null_messages += worker_.messenger.workers() - 1;
}

}  // namespace pdesmas::detail
