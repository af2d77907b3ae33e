#include "engine/output/figures.h"

#include "engine/output/committed_output.h"

namespace pdesmas::detail {

void Figures::Merge(const Figures& other) {
  for (const auto& [worker, counters] : other.workers) {
    Counters& sum = workers[worker];
    const std::uint64_t peak = std::max(sum.peak_history, counters.peak_history);
    sum.Merge(counters);
    sum.peak_history = peak;
  }
  MergeEach(saving, other.saving);
  routing.Merge(other.routing);
  MergeEach(contention, other.contention);
  mechanisms.Merge(other.mechanisms);
}

std::vector<Counters> Figures::ByWorker() const {
  std::vector<Counters> list;
  list.reserve(workers.size());
  for (const auto& [worker, counters] : workers) list.push_back(counters);
  return list;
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
  figures.contention = worker.clp.contention();
  figures.mechanisms = worker.mechanisms;
  return figures;
}

}  // namespace pdesmas::detail
