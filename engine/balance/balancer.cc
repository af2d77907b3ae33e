#include "engine/balance/balancer.h"

#include <algorithm>

namespace pdesmas::detail {
namespace {

// A worker runs its agents in the order of their cells, so a load report covers the cells evenly
// only if it spans several passes over them.
constexpr double kCyclesOfEachAgentInAReport = 8;
// Workers' times for a cycle can differ by this factor through transient noise alone.
constexpr double kNoiseInCycleTime = 1.15;
constexpr double kLeastGain = 0.04;
// A variable moves only to a worker that uses it this many times as much as its owner.
constexpr double kLeastLead = 2;

// Rough costs, in order: one access to another worker's variable; the fixed and per-agent parts of
// a migration, used until one has been timed; and sending an agent with its cell.
constexpr Seconds kRemoteUse{0.1e-6};
constexpr Seconds kPauseOfNoAgents{100e-6};
constexpr Seconds kPauseForAnAgent{50e-9};
constexpr Seconds kMoveOfAnAgent{1e-6};
// A pause has three steps of about equal length: stopping the workers, handing over the cells and
// migrating the agents.
constexpr double kStepsOfAPause = 3;

// A load report as weighted points: each worker's busy time is divided equally among its samples.
struct Loads {
  explicit Loads(const LoadReport& load) {
    double cycles = 0;
    double busy = 0;
    for (const auto& [worker, share] : load.workers) {
      cycles += share.cycles;
      busy += share.busy.count();
    }
    for (const auto& [worker, share] : load.workers) {
      const double measured = share.busy.count();
      const double load = std::clamp(busy * share.cycles / std::max(cycles, 1.0),
                                     measured / kNoiseInCycleTime, measured * kNoiseInCycleTime);
      const double each =
          load / std::max(static_cast<double>(share.points.size() + share.placeless), 1.0);
      fixed.push_back(load - each * static_cast<double>(share.points.size()));
      for (const Coordinates& point : share.points) movable.push_back({point, each});
      workers.resize(movable.size(), worker);
      total += load;
    }
  }

  double Heaviest(const KdTree& tree) const {
    std::vector<double> sums = fixed;
    for (const auto& [point, weight] : movable) sums[Raw(tree.Owner(point))] += weight;
    return std::ranges::max(sums);
  }

  double ShareMovedBy(const KdTree& tree) const {
    double moved = 0;
    for (std::size_t i = 0; i < movable.size(); ++i)
      moved += tree.Owner(movable[i].point) != workers[i] ? movable[i].weight : 0;
    return moved > 0 ? moved / total : 0;
  }

  std::vector<KdTree::Load> movable;
  // The worker that now runs each point of `movable`.
  std::vector<WorkerId> workers;
  // By worker, the load that has no position, and so does not move with the cuts.
  std::vector<double> fixed;
  double total = 0;
};

}  // namespace

bool Balancer::WantsLoadReport(const Moment& moment) const {
  const double cycles =
      static_cast<double>(moment.cycles) - static_cast<double>(last_report_.cycles);
  return settings_.balancing.on && !plan_.model.definition().stores.empty() && !proposal_ &&
         moment.now - last_report_.now >= settings_.balancing.period &&
         moment.gvt > last_report_.gvt &&
         cycles >= caution_ * kCyclesOfEachAgentInAReport * static_cast<double>(moment.agents);
}

// The current cuts are evaluated as if misplaced agents had already migrated, as they soon would.
Balancer::Gain Balancer::MoveCuts(const LoadReport& load, KdTree& tree) const {
  const Loads loads(load);
  const double before = loads.Heaviest(tree);
  if (caution_ * kLeastGain * before > before - loads.total / plan_.placement.workers()) return {};
  KdTree balanced = tree;
  balanced.Balance(loads.movable, loads.fixed);
  const double saved = before - loads.Heaviest(balanced);
  if (saved <= caution_ * kLeastGain * before) return {};
  tree = std::move(balanced);
  return {Seconds(saved), loads.ShareMovedBy(tree)};
}

Seconds Balancer::MoveVariables(const LoadReport& load, Ownership& ownership) const {
  Seconds saved{};
  for (const auto& [store, uses] : load.variables) {
    const auto owners = static_cast<double>(uses.owners);
    const auto top_user_uses = static_cast<double>(uses.top_user_uses);
    if (top_user_uses <= std::max(1.0, caution_ * kLeastLead) * owners) continue;
    ownership.variables[store] = uses.top_user;
    saved += (top_user_uses - owners) * kRemoteUse;
  }
  return saved;
}

Seconds Balancer::CostOf(const Gain& effect, std::uint64_t agents) const {
  const double each = static_cast<double>(agents) / plan_.placement.workers();
  const Seconds migration = migration_.value_or(kPauseOfNoAgents + each * kPauseForAnAgent);
  return std::max(pause_latency_, kStepsOfAPause * migration) +
         effect.moved * each * kMoveOfAnAgent;
}

void Balancer::Consider(const LoadReport& load, const Moment& moment) {
  const Moment last = std::exchange(last_report_, moment);
  if (moment.gvt <= last.gvt || moment.gvt >= settings_.until) return;
  Ownership next = ownership_;
  Gain effect = MoveCuts(load, next.tree);
  effect.saved += MoveVariables(load, next);
  const double reports_ahead = std::min((moment.now - changed_) / (moment.now - last.now),
                                        (settings_.until - moment.gvt) / (moment.gvt - last.gvt));
  if (reports_ahead * effect.saved > caution_ * CostOf(effect, moment.agents))
    proposal_ = std::move(next);
}

const Ownership& Balancer::Enact(Seconds now) {
  ownership_ = std::exchange(proposal_, std::nullopt).value_or(ownership_);
  ++ownership_.version;
  changed_ = now;
  return ownership_;
}

}  // namespace pdesmas::detail
