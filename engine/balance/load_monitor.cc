#include "engine/balance/load_monitor.h"

#include <algorithm>

#include "alp/population/affinity.h"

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

LoadMonitor::Sample LoadMonitor::SampleOf(const AgentRecord& agent) const {
  return {&agent, agent.id, PlacingStore(worker_.agents.layout(agent), agent), agent.cell};
}

template <class Draw>
void LoadMonitor::TakeSamples(Seconds took, Draw draw) {
  for (unseen_ += took; unseen_ >= step_; unseen_ -= std::min(unseen_, step_)) {
    samples_.push_back(draw());
    if (samples_.size() < most_samples_) continue;
    for (std::size_t i = 0; i < most_samples_ / 2; ++i) samples_[i] = samples_[2 * i + 1];
    samples_.resize(most_samples_ / 2);
    step_ *= 2;
  }
}

void LoadMonitor::NoteWork(const AgentRecord* agent, Seconds took) {
  busy_ += took;
  total_busy_ += took;
  if (agent != nullptr && agent->has_state()) TakeSamples(took, [&] { return SampleOf(*agent); });
}

void LoadMonitor::NoteRule(StoreId field, Seconds took) {
  NoteWork(nullptr, took);
  const Shard& shard = worker_.clp.partition[field];
  if (shard.owned.empty()) return;
  rule_cycles_ += static_cast<double>(shard.spec.geometry.sites()) / shard.lattice.size() *
                  static_cast<double>(shard.owned.size()) / kSitesWorthACycle;
  TakeSamples(took, [&] {
    // Steps of the golden ratio cover the cells more evenly than random draws would.
    const std::uint64_t place = (++rule_samples_ * kGoldenRatio >> 32) * shard.owned.size() >> 32;
    return Sample{nullptr, kNobody, field, shard.owned[place]};
  });
}

void LoadMonitor::AddUses(LoadReport& load) const {
  for (std::size_t i = 0; i < worker_.definition.stores.size(); ++i) {
    const auto store = static_cast<StoreId>(i);
    const std::uint64_t uses = std::exchange(worker_.clp.partition[store].uses, 0);
    if (uses == 0 || worker_.definition.store(store).type != StoreType::kVariable) continue;
    load.variables[store] = worker_.clp.partition[store].Owns(0)
                                ? LoadReport::Uses{.owners = uses}
                                : LoadReport::Uses{0, uses, worker_.messenger.self()};
  }
}

LoadReport LoadMonitor::Take() {
  LoadReport load;
  AddUses(load);
  LoadReport::Share& share = load.workers[worker_.messenger.self()];
  const Counters before = std::exchange(last_report_, worker_.counters);
  const auto executed = static_cast<double>(last_report_.executed - before.executed) +
                        rule_cycles_ - std::exchange(reported_rule_cycles_, rule_cycles_);
  share.cycles =
      std::max(0.0, executed - static_cast<double>(last_report_.replayed - before.replayed));
  share.busy = std::exchange(busy_, {}) * share.cycles / std::max(executed, 1.0);
  for (Sample& sample : samples_) {
    if (const AgentRecord* agent = sample.agent;
        agent != nullptr && agent->id == sample.id && agent->has_state())
      sample = SampleOf(*agent);
    if (sample.store && worker_.definition.store(*sample.store).spatial()) {
      share.points.push_back(worker_.plan.placement.lattice(*sample.store).UnitCentre(sample.cell));
    } else {
      ++share.placeless;
    }
  }
  samples_.clear();
  step_ = std::max(kShortestStep, step_ / 4);
  return load;
}

void LoadMonitor::ExpireSubscriptions(Time gvt, Time frontier) {
  if (!balancing_.on) return;
  const std::uint64_t executed = worker_.counters.executed;
  const auto users =
      static_cast<double>(worker_.agents.size() + worker_.clp.partition.replicas() + kExtraUsers);
  const auto activity =
      static_cast<double>(executed - expiry_.executed + packets_ - expiry_.packets);
  if (gvt <= expiry_.frontier || activity <= balancing_.caution * kTurnsBeforeExpiry * users)
    return;
  expiry_ = {executed, packets_, frontier};
  for (std::size_t i = 0; i < worker_.definition.stores.size(); ++i)
    worker_.counters.expired_subscriptions += worker_.clp.partition.Expire(static_cast<StoreId>(i));
}

}  // namespace pdesmas::detail
