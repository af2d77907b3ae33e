#include "engine/sync/null_messages.h"

namespace pdesmas::detail {

NullMessages::NullMessages(Messenger& messenger)
    : messenger_(messenger), heard_(messenger.workers()) {
  heard_[Raw(messenger.self())] = {Time::Never(), Time::Never()};
}

void NullMessages::Receive(const Packet& packet) {
  heard_.at(Raw(packet.origin)) =
      LoadAs<Promise>(Reader(packet.payload()).Take(sizeof(Promise)).data());
}

Time NullMessages::bound() const {
  Time bound = Time::Never();
  for (const auto& [own, passed_on] : heard_) bound = std::min({bound, own, passed_on});
  return bound;
}

std::uint64_t NullMessages::Make(Time earliest, Time limit) {
  const Promise next{std::max(made_.own, earliest),
                     std::ranges::min(heard_, {}, &Promise::own).own};
  const bool news = (next.own > made_.own && made_.own <= limit) ||
                    (next.passed_on > made_.passed_on && made_.passed_on <= limit);
  if (!news) return 0;
  made_ = next;
  for (std::uint32_t worker = 0; worker < messenger_.workers(); ++worker) {
    if (WorkerId{worker} != messenger_.self())
      messenger_.Send(WorkerId{worker},
                      Packet::Synchronisation(PacketType::kNullMessage).From(messenger_.self()),
                      BytesOf(next));
  }
  return messenger_.workers() - 1;
}

}  // namespace pdesmas::detail
