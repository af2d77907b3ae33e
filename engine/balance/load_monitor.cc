#include "engine/balance/load_monitor.h"

#include <algorithm>

namespace pdesmas::detail {
namespace {

constexpr std::size_t kSightingsInASurvey = std::size_t{1} << 14;
constexpr std::size_t kFewestSightings = 64;
constexpr std::size_t kMostSightings = 512;
constexpr Seconds kShortestStep{1e-6};
// A replica is idle for this many cycles or packets for each agent and replica, and a few more,
// before it goes.
constexpr double kTurnsBeforeExpiry = 16;
constexpr std::size_t kFewMore = 64;

}  // namespace

void Survey::Merge(Survey other) {
  workers.merge(other.workers);
  for (const auto& [store, theirs] : other.variables) {
    Uses& uses = variables[store];
    uses.owners += theirs.owners;
    if (theirs.rivals > uses.rivals) uses = {uses.owners, theirs.rivals, theirs.rival};
  }
}

Surveyor::Surveyor(Host& host, const Balancing& balancing)
    : host_(host),
      balancing_(balancing),
      most_sightings_(std::clamp(kSightingsInASurvey / host.courier.workers(), kFewestSightings,
                                 kMostSightings)) {}

void Surveyor::NoteWork(const AgentRecord* agent, Seconds took) {
  busy_ += took;
  if (agent == nullptr || !agent->has_state()) return;
  for (unseen_ += took; unseen_ >= step_; unseen_ -= std::min(unseen_, step_)) {
    sightings_.push_back({agent, agent->head.id, &host_.agents.layout(*agent), agent->cell});
    if (sightings_.size() < most_sightings_) continue;
    for (std::size_t i = 0; i < most_sightings_ / 2; ++i) sightings_[i] = sightings_[2 * i + 1];
    sightings_.resize(most_sightings_ / 2);
    step_ *= 2;
  }
}

void Surveyor::AddUses(Survey& survey) const {
  for (std::size_t i = 0; i < host_.definition.stores.size(); ++i) {
    const auto store = static_cast<StoreId>(i);
    const std::uint64_t uses = std::exchange(host_.clp.holdings()[store].uses, 0);
    if (uses == 0 || host_.definition.store(store).type != StoreType::kVariable) continue;
    survey.variables[store] = host_.clp.Owns(store, 0)
                                  ? Survey::Uses{.owners = uses}
                                  : Survey::Uses{0, uses, host_.courier.self()};
  }
}

Survey Surveyor::Take() {
  Survey survey;
  AddUses(survey);
  Survey::Share& share = survey.workers[host_.courier.self()];
  const Counters before = std::exchange(surveyed_, host_.counters);
  const auto executed = static_cast<double>(surveyed_.executed - before.executed);
  share.cycles =
      std::max(0.0, executed - static_cast<double>(surveyed_.replayed - before.replayed));
  share.busy = std::exchange(busy_, {}) * share.cycles / std::max(executed, 1.0);
  for (const auto& [agent, id, layout, cell] : sightings_) {
    if (layout->space == nullptr) {
      ++share.placeless;
    } else {
      const bool stays = agent->head.id == id && agent->has_state();
      share.points.push_back(
          host_.plan.placement.lattice(layout->space_id).UnitCentre(stays ? agent->cell : cell));
    }
  }
  sightings_.clear();
  step_ = std::max(kShortestStep, step_ / 4);
  return survey;
}

void Surveyor::ExpireSubscriptions(Time gvt, Time frontier) {
  const std::uint64_t activity = host_.counters.executed + packets_;
  const auto users =
      static_cast<double>(host_.agents.size() + host_.clp.holdings().replicas() + kFewMore);
  if (!balancing_.on || gvt <= expired_frontier_ ||
      static_cast<double>(activity - expired_at_) <=
          balancing_.caution * kTurnsBeforeExpiry * users)
    return;
  expired_at_ = activity;
  expired_frontier_ = frontier;
  host_.counters.expired_subscriptions += host_.clp.ExpireSubscriptions();
}

}  // namespace pdesmas::detail
