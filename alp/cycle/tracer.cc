#include "alp/cycle/tracer.h"

#include <algorithm>

#include "core/serial/digest.h"
#include "core/serial/serialise.h"

namespace pdesmas::detail {
namespace {

// An effect's address, serial and cell are left out, since they may differ between layouts.
std::pair<std::uint64_t, std::uint64_t> FieldsWithoutPlacement(const Packet& effect) {
  switch (effect.type) {
    case PacketType::kEvent:
      return {Raw(effect.action()), effect.uncertain()};
    case PacketType::kWrite:
      return {Raw(effect.store()), effect.item().name};
    case PacketType::kTally:
      return {Raw(effect.tally()), effect.output_number()};
    case PacketType::kLogLine:
      return {0, effect.output_number()};
    default:
      return {};
  }
}

}  // namespace

[[gnu::noinline]] void Tracer::Begin(const Event& event) {
  cycle_ = {SecondsSinceSetUp(), 0, {}, {}};
  if (!audits() && event.action >= Raw(Action::kFirstMessage))
    cycle_.reads.emplace_back(TracedCycle::kMailbox, Raw(event.key.agent));
}

bool Tracer::HoldsEntry(const Packet& effect) const {
  if (effect.type == PacketType::kEvent) return effect.action() < Action::kWake;
  return effect.type == PacketType::kWrite &&
         definition_.store(effect.store()).type >= StoreType::kSpace;
}

// Computes the cycle's fingerprint. Entries among the effects are left out, since they hold
// addresses, which depend on placement. Each entry is covered by the events of its own agent.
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
    if (effect.type == PacketType::kWrite && HoldsEntry(effect)) continue;
    Buffer said = Encoded(std::tuple(effect.key, FieldsWithoutPlacement(effect)));
    if (!HoldsEntry(effect)) said.Append(effect.payload());
    digest.Add(1, Raw(effect.type), said.bytes());
  }
  cycle_.fingerprint = digest.low();
}

void Tracer::ListAccesses(Effects& effects) {
  for (const Packet& effect : effects.packets()) {
    if (effect.type == PacketType::kWrite) {
      const bool by_site = definition_.store(effect.store()).type == StoreType::kField;
      cycle_.writes.emplace_back(Raw(effect.store()), by_site ? effect.item().name : effect.cell());
    } else if (effect.type == PacketType::kEvent && effect.action() >= Action::kFirstMessage) {
      cycle_.writes.emplace_back(TracedCycle::kMailbox, Raw(effect.key.agent));
    }
  }
  for (auto* variables : {&cycle_.reads, &cycle_.writes}) {
    std::ranges::sort(*variables);
    variables->erase(std::ranges::unique(*variables).begin(), variables->end());
  }
}

[[gnu::noinline]] void Tracer::End(const Key& key, const RecordLayout& layout, AgentRecord& agent,
                                   Effects& effects) {
  cycle_.seconds += SecondsSinceSetUp() - cycle_.start_seconds;
  if (audits()) {
    Audit(layout, agent, effects);
  } else {
    ListAccesses(effects);
  }
  effects.Add(Packet::LogLine(key, kTraceRecord), Encoded(cycle_).bytes());
}

}  // namespace pdesmas::detail
