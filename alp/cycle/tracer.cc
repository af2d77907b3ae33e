#include "alp/cycle/tracer.h"

#include <algorithm>

#include "core/serial/digest.h"
#include "core/serial/serialise.h"

namespace pdesmas::detail {

[[gnu::noinline]] void Tracer::Begin(const Event& event) {
  cycle_ = {stopwatch_.Elapsed().count(), 0, {}, {}};
  if (event.action >= Raw(Action::kFirstMessage))
    cycle_.reads.emplace_back(TracedCycle::kMailbox, Raw(event.key.agent));
}

bool Tracer::HoldsEntry(const Packet& effect) const {
  if (effect.type == PacketType::kEvent) return effect.channel < Raw(Action::kWake);
  return effect.type == PacketType::kWrite &&
         definition_.stores[effect.channel].type >= StoreType::kSpace;
}

// Entries hold addresses, so they are left to the events of the agents that they belong to.
void Tracer::Audit(const RecordLayout& layout, AgentRecord& agent, Effects& effects) {
  Buffer state;
  if (agent.has_state()) layout.spec.encode(layout.state(agent), state);
  if (agent.has_state() && mode_ == Tracing::kAuditRoundTrips) {
    const auto status = std::exchange(agent.status, AgentRecord::Status::kUnborn);
    layout.spec.destroy(layout.state(agent));
    layout.spec.construct(layout.state(agent), state.bytes());
    agent.status = status;
  }
  state.Append(EntryLayout::Visible({agent.entry(), layout.entry_size}));
  Digest digest;
  digest.Add(0, Raw(agent.status), state.bytes());
  for (const Packet& effect : effects.packets()) {
    const bool event = effect.type == PacketType::kEvent;
    if (!event && HoldsEntry(effect)) continue;
    Buffer said = Encoded(std::tuple(effect.key, effect.channel, event ? 0 : effect.target));
    if (!HoldsEntry(effect)) said.Append(effect.payload());
    digest.Add(1, Raw(effect.type), said.bytes());
  }
  cycle_.fingerprint = digest.low();
}

[[gnu::noinline]] void Tracer::End(const Key& key, const RecordLayout& layout, AgentRecord& agent,
                                   Effects& effects) {
  if (audits()) Audit(layout, agent, effects);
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
  effects.Add({.key = key, .target = kTraceRecord, .type = PacketType::kLogLine},
              Encoded(cycle_).bytes());
}

}  // namespace pdesmas::detail
