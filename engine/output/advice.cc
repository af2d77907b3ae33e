#include "engine/output/advice.h"

#include <algorithm>

namespace pdesmas::detail {
namespace {

// A part of the workers' time is worth advice from this share on.
constexpr double kLargeShare = 0.2;
// So are turns in key order, from this share of the cycles on.
constexpr double kManyTurns = 0.002;

// A reach covers only the spaces and fields that have the shape of the agents' own space.
bool MayPromiseAReach(const Definition& definition) {
  const auto can = [&](const KindSpec& kind) {
    if (!kind.space || definition.store(*kind.space).by_id()) return false;
    return std::ranges::all_of(definition.stores, [&](const StoreSpec& store) {
      return store.deferred ||
             (store.spatial() && store.geometry.SameShape(definition.store(*kind.space).geometry));
    });
  };
  return std::ranges::all_of(definition.kinds, can) && !definition.ReordersStages();
}

std::string OnConflicts(const Definition& definition, const Cause& cause, bool chain) {
  if (cause.type == "events") {
    return "events reach agents that have already run past them; give messages a longer delay, or "
           "keep the agents that talk together with PlaceByGraph";
  }
  if (cause.deferred && !chain) {
    return "cycles run ahead into the next instant, and read " + cause.Describe() +
           " before it is written; try --throttle window:size=0";
  }
  const std::string problem =
      chain ? "the cycles that read and write " + cause.Describe() +
                  " form a chain, which runs one at a time; "
            : "writes to " + cause.Describe() + " make many cycles run again; ";
  if (MayPromiseAReach(definition))
    return problem + "if each agent acts only near itself, promise that with SetReach";
  if (chain && (cause.type == "variable" || cause.type == "field"))
    return problem + "if they only add to it, use a tally and its total, or Add for a site";
  return problem +
         "if no cycle need see a write of its own instant, declare it with "
         "Writes::kDeferred, which changes the results";
}

std::string OnTraffic(const Figures& figures, const Counters& sum) {
  const auto busiest = std::ranges::max_element(
      figures.stores, {}, [](const Cause& store) { return store.contention.packets; });
  if (busiest == figures.stores.end() || busiest->contention.packets < sum.events_sent)
    return "most events go between workers; keep the agents that talk together with PlaceByGraph";
  const Cause& cause = *busiest;
  return "the workers keep copies of much of " + cause.Describe() + " up to date; " +
         (cause.type == "roster"
              ? "give the agents that read each other by id nearby positions"
              : "read what is far from an agent less often, or read a total from AddTotal");
}

// Whether some worker has waited for much more of its time than another.
bool IsUneven(const Figures& figures) {
  std::vector<double> shares;
  shares.reserve(figures.workers.size());
  for (const auto& [worker, counters] : figures.workers)
    shares.push_back(counters.spent.waiting / std::max(counters.spent.total(), Seconds(1e-9)));
  const auto [least, most] = std::ranges::minmax(shares);
  return most - least > 2 * kLargeShare;
}

}  // namespace

std::vector<Cause> CausesOf(const Figures& figures) {
  std::vector<Cause> causes = figures.stores;
  const Counters sum = figures.total();
  Cause events{
      "events",
      "",
      {sum.rollbacks - sum.artificial_rollbacks, sum.retried + sum.turns, sum.events_sent}};
  const auto take = [](std::uint64_t& from, std::uint64_t part) { from -= std::min(from, part); };
  for (const Cause& store : figures.stores) {
    take(events.contention.rollbacks, store.contention.rollbacks);
    take(events.contention.waits, store.contention.waits);
  }
  causes.push_back(events);
  const auto harm = [](const Cause& cause) {
    return cause.contention.rollbacks + cause.contention.waits;
  };
  std::erase_if(causes, [&](const Cause& cause) { return harm(cause) == 0; });
  std::ranges::stable_sort(causes, std::greater(), harm);
  return causes;
}

std::string AdviceOn(const Definition& definition, const Figures& figures) {
  if (figures.workers.size() < 2) return "";
  const Counters sum = figures.total();
  const TimeSpent& spent = sum.spent;
  const Seconds large = kLargeShare * spent.total();
  const std::vector<Cause> causes = CausesOf(figures);
  const auto many_turns = kManyTurns * static_cast<double>(sum.committed());
  if (!causes.empty() && static_cast<double>(sum.turns) > many_turns)
    return OnConflicts(
        definition,
        std::ranges::max(causes, {}, [](const Cause& cause) { return cause.contention.waits; }),
        true);
  if (!causes.empty() && sum.efficiency() < 1 - kLargeShare)
    return OnConflicts(definition, causes[0], causes[0].type == "variable" && !causes[0].deferred);
  if (spent.traffic > large) return OnTraffic(figures, sum);
  if (IsUneven(figures))
    return "some workers have much less to do than others; spread heavy cycles over more agents";
  if (spent.history > large) {
    return "the cycles are so light that their history is a large part of the cost; threads that "
           "share one world keep none, so on one machine name no throttle";
  }
  if (spent.waiting > 2 * large)
    return "the workers mostly wait for each other; the model has too little to do at each time";
  return "";
}

// To defer a store that no cycle writes changes no result.
std::string AdviceOnSharing(const WorkerState& worker) {
  const auto speculated = static_cast<double>(worker.shared_cycles.in_batches);
  if (worker.mechanisms[Mechanism::kSandboxed] > 0 &&
      speculated < kLargeShare * static_cast<double>(worker.counters.executed))
    return "a cycle that ran ahead of its turn crashed or did not end, so its kind has run on one "
           "thread; let it throw an exception where it meets a state that it does not expect";
  if (speculated == 0) return "";
  const Figures figures = TakeFigures(worker);
  std::string unwritten;
  bool others_are_deferred = true;
  for (std::size_t i = 0; i < figures.stores.size(); ++i) {
    const StoreSpec& store = worker.definition.stores[i];
    if (store.deferred) continue;
    others_are_deferred &=
        store.type <= StoreType::kField && !worker.patterns.IsWritten(static_cast<StoreId>(i));
    unwritten += (unwritten.empty() ? "" : " and ") + figures.stores[i].Describe();
  }
  if (others_are_deferred && !unwritten.empty())
    return "no cycle has written " + unwritten +
           "; with Writes::kDeferred there, cycles need no speculation";
  const std::vector<Cause> causes = CausesOf(figures);
  if (causes.empty() || causes[0].type == "events" ||
      static_cast<double>(causes[0].contention.rollbacks) < kLargeShare * speculated)
    return "";
  return OnConflicts(worker.definition, causes[0], causes[0].type == "variable");
}

}  // namespace pdesmas::detail
