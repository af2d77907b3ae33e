#pragma once

#include <cstddef>

#include "alp/host.h"

namespace pdesmas::detail {

// Prefetches what the coming cycles will touch. A cache miss costs as much as several cycles, and
// each link of the chain from an event to its agent's surroundings is one, so each has its own
// lead.
class LookAhead {
 public:
  explicit LookAhead(Host& host)
      : host_(host), by_place_(host.plan.options.order == RunOrder::kByPlace) {}

  // After each event is taken from the agenda.
  [[gnu::always_inline]] void Step() const {
    const Agenda& agenda = host_.agenda;
    if (agenda.at_new_bucket()) Prime();
    if (const Event* event = agenda.Ahead(kEventLead)) Prefetch(event);
    if (const Event* event = agenda.Ahead(kAgentLead)) FetchAgent(*event);
    if (!by_place_) FetchSurroundings();  // otherwise cells come in order
  }

 private:
  static constexpr std::size_t kEventLead = 24;
  static constexpr std::size_t kAgentLead = 16;
  static constexpr std::size_t kIndexLead = 10;
  static constexpr std::size_t kBlockLead = 5;

  [[gnu::always_inline]] void FetchAgent(const Event& event) const {
    const std::byte* record = host_.agents.At(event.kind, event.slot).bytes();
    const std::size_t size = host_.agents.layout(event.kind).size;
    Prefetch(record);
    Prefetch(record + std::min(size - 1, kCacheLine));
    Prefetch(record + size - 1);
  }
  void Prime() const;
  void FetchSurroundings() const;

  Host& host_;
  bool by_place_;
};

}  // namespace pdesmas::detail
