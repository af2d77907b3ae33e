#pragma once

#include <map>

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

// What some workers have counted and timed. None of it is part of a run's result.
struct Figures {
  std::map<WorkerId, Counters> workers;
  // By kind.
  std::vector<SavingFigures> saving;
  RoutingFigures routing;
  // By store.
  std::vector<Contention> contention;
  MechanismCounts mechanisms;
  PDESMAS_FIELDS(workers, saving, routing, contention, mechanisms)

  // The figures of one worker in different legs are added up.
  void Merge(const Figures& other);
  std::vector<Counters> ByWorker() const;
};

Figures TakeFigures(const WorkerState& worker);

}  // namespace pdesmas::detail
