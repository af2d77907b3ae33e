#include "engine/balance/load_monitor.h"

#include <algorithm>

namespace pdesmas::detail {
namespace {

constexpr std::size_t kSamplesInAReport = std::size_t{1} << 14;
constexpr std::size_t kFewestSamples = 64;
constexpr std::size_t kMostSamples = 512;
constexpr Seconds kShortestStep{1e-6};
// A subscription expires once it has gone unread while the worker handled this many cycles or
// packets for each of its agents and replicas. kExtraUsers is added to the number of those.
constexpr double kTurnsBeforeExpiry = 16;
constexpr std::size_t kExtraUsers = 64;

}  // namespace

void LoadReport::Merge(LoadReport other) {
  workers.merge(other.workers);
  for (const auto& [store, theirs] : other.variables) {
    Uses& uses = variables[store];
    uses.owners += theirs.owners;
    if (theirs.top_user_uses > uses.top_user_uses)
      uses = {uses.owners, theirs.top_user_uses, theirs.top_user};
  }
}

LoadMonitor::LoadMonitor(WorkerState& worker, const Balancing& balancing)
    : worker_(worker),
      balancing_(balancing),
      most_samples_(std::clamp(kSamplesInAReport / worker.messenger.workers(), kFewestSamples,
                               kMostSamples)) {}

void LoadMonitor::NoteWork(const AgentRecord* agent, Seconds took) {
  busy_ += took;
  total_busy_ += took;
  if (agent == nullptr || !agent->has_state()) return;
  for (unseen_ += took; unseen_ >= step_; unseen_ -= std::min(unseen_, step_)) {
    samples_.push_back({agent, agent->head.id, &worker_.agents.layout(*agent), agent->cell});
    if (samples_.size() < most_samples_) continue;
    for (std::size_t i = 0; i < most_samples_ / 2; ++i) samples_[i] = samples_[2 * i + 1];
    samples_.resize(most_samples_ / 2);
    step_ *= 2;
  }
}

void LoadMonitor::AddUses(LoadReport& load) const {
  for (std::size_t i = 0; i < worker_.definition.stores.size(); ++i) {
    const auto store = static_cast<StoreId>(i);
    const std::uint64_t uses = std::exchange(worker_.clp.partition()[store].uses, 0);
    if (uses == 0 || worker_.definition.store(store).type != StoreType::kVariable) continue;
    load.variables[store] = worker_.clp.Owns(store, 0)
                                ? LoadReport::Uses{.owners = uses}
                                : LoadReport::Uses{0, uses, worker_.messenger.self()};
  }
}

LoadReport LoadMonitor::Take() {
  LoadReport load;
  AddUses(load);
  LoadReport::Share& share = load.workers[worker_.messenger.self()];
  const Counters before = std::exchange(last_report_, worker_.counters);
  const auto executed = static_cast<double>(last_report_.executed - before.executed);
  share.cycles =
      std::max(0.0, executed - static_cast<double>(last_report_.replayed - before.replayed));
  share.busy = std::exchange(busy_, {}) * share.cycles / std::max(executed, 1.0);
  for (const auto& [agent, id, layout, cell] : samples_) {
    if (layout->space == nullptr) {
      ++share.placeless;
    } else {
      const bool stays = agent->head.id == id && agent->has_state();
      share.points.push_back(
          worker_.plan.placement.lattice(layout->space_id).UnitCentre(stays ? agent->cell : cell));
    }
  }
  samples_.clear();
  step_ = std::max(kShortestStep, step_ / 4);
  return load;
}

void LoadMonitor::ExpireSubscriptions(Time gvt, Time frontier) {
  const std::uint64_t activity = worker_.counters.executed + packets_;
  const auto users =
      static_cast<double>(worker_.agents.size() + worker_.clp.partition().replicas() + kExtraUsers);
  if (!balancing_.on || gvt <= expired_frontier_ ||
      static_cast<double>(activity - expired_at_) <=
          balancing_.caution * kTurnsBeforeExpiry * users)
    return;
  expired_at_ = activity;
  expired_frontier_ = frontier;
  worker_.counters.expired_subscriptions += worker_.clp.ExpireSubscriptions();
}

}  // namespace pdesmas::detail
