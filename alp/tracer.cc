#include "alp/tracer.h"

#include <algorithm>

#include "core/serialise.h"

namespace pdesmas::detail {

[[gnu::noinline]] void Tracer::Begin(const Event& event) {
  cycle_ = {stopwatch_.Elapsed().count(), 0, {}, {}};
  if (event.action >= Raw(Action::kFirstMessage))
    cycle_.reads.emplace_back(TracedCycle::kMailbox, Raw(event.key.agent));
}

[[gnu::noinline]] void Tracer::End(const Key& key, Effects& effects) {
  cycle_.seconds += stopwatch_.Elapsed().count() - cycle_.start_seconds;
  for (const Packet& effect : effects.packets()) {
    if (effect.type == PacketType::kWrite) {
      const bool by_site = definition_.stores[effect.channel].type == StoreType::kField;
      cycle_.writes.emplace_back(effect.channel, by_site ? effect.target : effect.cell);
    } else if (effect.type == PacketType::kEvent && effect.channel >= Raw(Action::kFirstMessage)) {
      cycle_.writes.emplace_back(TracedCycle::kMailbox, Raw(effect.key.agent));
    }
  }
  for (auto* variables : {&cycle_.reads, &cycle_.writes}) {
    std::ranges::sort(*variables);
    variables->erase(std::ranges::unique(*variables).begin(), variables->end());
  }
  effects.Add({.key = key, .target = kTraceRemark, .type = PacketType::kLogLine},
              Encoded(cycle_).bytes());
}

}  // namespace pdesmas::detail
