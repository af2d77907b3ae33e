#include "engine/output/figures.h"

#include "core/text.h"
#include "engine/output/evaluation.h"

namespace pdesmas::detail {

std::string Cause::Describe() const {
  return type == "events" ? "events between agents" : "the " + type + " " + Quoted(name);
}

void MergeCauses(std::vector<Cause>& causes, const std::vector<Cause>& others) {
  for (const Cause& other : others) {
    const auto same = std::ranges::find_if(causes, [&](const Cause& cause) {
      return cause.type == other.type && cause.name == other.name;
    });
    if (same == causes.end()) {
      causes.push_back(other);
    } else {
      same->contention.Merge(other.contention);
    }
  }
}

void Figures::Merge(const Figures& other) {
  workers.insert(other.workers.begin(), other.workers.end());
  MergeEach(saving, other.saving);
  routing.Merge(other.routing);
  MergeCauses(stores, other.stores);
  MergeEach(reach, other.reach);
  mechanisms.Merge(other.mechanisms);
  tracks.insert(other.tracks.begin(), other.tracks.end());
}

Counters Figures::total() const {
  Counters sum;
  for (const auto& [worker, counters] : workers) sum.Merge(counters);
  return sum;
}

static const char* TypeName(const StoreSpec& store) {
  switch (store.type) {
    case StoreType::kVariable:
      return "variable";
    case StoreType::kField:
      return "field";
    case StoreType::kLinks:
      return "network";
    case StoreType::kSpace:
      return "space";
    case StoreType::kRoster:
      break;
  }
  return store.is_space() ? "space" : "roster";
}

Figures TakeFigures(const WorkerState& worker) {
  Figures figures;
  Counters& counters = figures.workers[worker.messenger.self()] = worker.counters;
  counters.messages = worker.messenger.packets_sent();
  counters.events_sent = worker.messenger.events_sent();
  counters.bytes_sent = worker.messenger.bytes_sent();
  counters.spent = worker.time_account.Spent(counters.efficiency());
  for (std::size_t kind = 0; kind < worker.definition.kinds.size(); ++kind) {
    const StateSaver* saver = worker.state_log.saver(kind);
    figures.saving.push_back(saver != nullptr ? saver->figures() : SavingFigures());
  }
  figures.routing = worker.derouter.figures();
  for (const Shard& shard : worker.clp.partition.shards())
    figures.stores.push_back(
        {TypeName(shard.spec), shard.spec.name, shard.contention, shard.spec.deferred});
  figures.reach = worker.reach.measured();
  figures.mechanisms = worker.mechanisms;
  return figures;
}

}  // namespace pdesmas::detail
