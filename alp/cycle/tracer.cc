#include "alp/cycle/tracer.h"

#include <algorithm>

#include "core/serial/digest.h"
#include "core/serial/serialise.h"
#include "ssv/arcs.h"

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
    case PacketType::kAddend:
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

// Two linked agents that are removed in one stage may each cut the link, or find it cut.
bool Tracer::IsDeferredCut(const Packet& effect) const {
  return effect.type == PacketType::kWrite && effect.key.lane() == Lane::kDeferredRemovals &&
         definition_.store(effect.store()).type == StoreType::kLinks;
}

// The part of its store that a write changes. Cells of ids depend on the run's history.
std::uint64_t Tracer::PartOf(const Packet& write) const {
  const StoreSpec& store = definition_.store(write.store());
  if (store.type == StoreType::kLinks) return Raw(ArcWrite::Of(write.payload()).node);
  return store.type == StoreType::kField || store.by_id() ? write.item().name : write.cell();
}

// Computes the cycle's fingerprint. Entries among the effects are left out, since they hold
// addresses, which depend on placement. Each entry is covered by the events of its own agent.
void Tracer::Audit(const RecordLayout& layout, AgentRecord& agent, Effects& effects) {
  Buffer state;
  if (agent.has_state()) layout.spec.encode(layout.state(agent), state, HashOrder::kSorted);
  if (agent.has_state() && mode_ == Tracing::kAuditRoundTrips) {
    Buffer moved;
    layout.spec.encode(layout.state(agent), moved, HashOrder::kKept);
    const AgentRecord::Status status = agent.status;
    agent.status = AgentRecord::Status::kUnborn;
    layout.spec.destroy(layout.state(agent));
    layout.spec.construct(layout.state(agent), moved.bytes());
    agent.status = status;
  }
  state.Append({layout.body(agent), layout.entry.body_size()});
  Digest digest;
  digest.Add(0, Raw(agent.status), state.bytes());
  for (const Packet& effect : effects.packets()) {
    if ((effect.type == PacketType::kWrite && HoldsEntry(effect)) || IsDeferredCut(effect))
      continue;
    Buffer said = Encoded(std::tuple(effect.key, FieldsWithoutPlacement(effect)));
    if (!HoldsEntry(effect)) said.Append(effect.payload());
    digest.Add(1, Raw(effect.type), said.bytes());
  }
  cycle_.fingerprint = digest.low();
}

void Tracer::ListAccesses(Effects& effects) {
  for (const Packet& effect : effects.packets()) {
    if (effect.type == PacketType::kWrite) {
      if (!IsDeferredCut(effect)) cycle_.writes.emplace_back(Raw(effect.store()), PartOf(effect));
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
  cycle_.phase = key.phase();
  if (audits()) {
    Audit(layout, agent, effects);
  } else {
    ListAccesses(effects);
  }
  effects.Add(Packet::LogLine(key, kTraceRecord), Encoded(cycle_).bytes());
}

}  // namespace pdesmas::detail
