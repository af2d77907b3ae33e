#pragma once

#include <map>
#include <string>

#include "alp/worker/worker_state.h"
#include "throttling/track.h"

namespace pdesmas::detail {

// A store, or the events between agents, and what sharing it has cost.
struct Cause {
  // "variable", "field", "space", "roster", or "events", which has no name.
  std::string type;
  std::string name;
  Contention contention;
  bool deferred = false;
  PDESMAS_FIELDS(type, name, contention, deferred)

  // Such as "the variable 'inside'".
  std::string Describe() const;
};

// Adds up the causes of one type and name. The points of a sweep may declare different stores.
void MergeCauses(std::vector<Cause>& causes, const std::vector<Cause>& others);

// What some workers have counted and timed. None of it is part of a run's result.
struct Figures {
  std::map<WorkerId, Counters> workers;
  // By kind.
  std::vector<SavingFigures> saving;
  RoutingFigures routing;
  std::vector<Cause> stores;
  MechanismCounts mechanisms;
  // By kind. Empty unless the cycles are audited.
  std::vector<MeasuredReach> reach;
  // Empty unless a timeline is wanted.
  std::map<WorkerId, Track> tracks;
  PDESMAS_FIELDS(workers, saving, routing, stores, mechanisms, reach, tracks)

  void Merge(const Figures& other);
  Counters total() const;
};

Figures TakeFigures(const WorkerState& worker);

}  // namespace pdesmas::detail
