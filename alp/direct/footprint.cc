#include "alp/direct/footprint.h"

#include <algorithm>
#include <cmath>

namespace pdesmas::detail {
namespace {

// For each kind, the most cycles that one of its agents has in the stage. It is 1 if the kind's
// only tickets are void.
std::vector<std::uint32_t> MostCyclesOfAnAgent(const Stage& stage, std::size_t kinds) {
  std::vector<std::uint32_t> most(kinds);
  std::vector<std::vector<bool>> seen(kinds);
  for (std::size_t kind = 0; kind < kinds; ++kind) seen[kind].resize(stage.agents.slots(kind));
  // Most slots that come twice have just had a new agent since the first ticket was issued.
  tsl::robin_map<std::uint64_t, std::uint32_t, IdHash> suspects;
  const auto name_of = [](Address address) {
    return std::uint64_t{address.slot} << 8 | address.kind;
  };
  for (const Ticket& ticket : stage.tickets) {
    const Address address = stage.AddressOf(ticket);
    most[address.kind] = 1;
    if (seen[address.kind][address.slot]) [[unlikely]]
      suspects[name_of(address)] = 0;
    seen[address.kind][address.slot] = true;
  }
  for (const auto& [name, cycles] : suspects) seen[name & 0xff][name >> 8] = false;
  for (std::size_t i = 0; i < stage.tickets.size() && !suspects.empty(); ++i) {
    const Address address = stage.AddressOf(stage.tickets[i]);
    if (!seen[address.kind][address.slot] && stage.AgentOf(stage.tickets[i]) != nullptr)
      most[address.kind] = std::max(most[address.kind], ++suspects[name_of(address)]);
  }
  return most;
}

// An agent's last cycle may begin as far away as its earlier ones and other agents have moved it.
Footprint FootprintOf(const KindSpec& kind, const Reach& allowed, std::uint32_t cycles) {
  const double drift = allowed.pushed + (cycles > 1 ? (cycles - 1) * allowed.writes : 0);
  const double touches = drift + std::max(allowed.reads, allowed.writes);
  if (!std::isfinite(touches)) return {.bounded = false};
  return {.space = kind.space, .touches = touches, .writes = drift + allowed.writes};
}

}  // namespace

void Footprint::Merge(const Footprint& other, const Definition& definition) {
  cycles += other.cycles;
  bounded &= other.bounded;
  if (space && other.space)
    bounded &= definition.store(*space).geometry.SameShape(definition.store(*other.space).geometry);
  if (!space) space = other.space;
  touches = std::max(touches, other.touches);
  writes = std::max(writes, other.writes);
}

Survey SurveyOf(const Stage& stage, const Definition& definition, const ReachCheck& reach) {
  Survey survey{{.cycles = stage.tickets.size()}};
  const std::vector<std::uint32_t> most = MostCyclesOfAnAgent(stage, definition.kinds.size());
  for (std::size_t kind = 0; kind < most.size(); ++kind) {
    survey.has_repeats |= most[kind] > 1;
    if (most[kind] > 0 && !definition.CyclesCommute())
      survey.footprint.Merge(FootprintOf(definition.kinds[kind], reach.Allowed(kind), most[kind]),
                             definition);
  }
  return survey;
}

}  // namespace pdesmas::detail
