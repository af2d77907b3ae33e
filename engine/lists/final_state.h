#pragma once

#include "alp/worker/worker_state.h"
#include "core/serial/digest.h"
#include "engine/lists/agent_list.h"
#include "engine/lists/row_list.h"
#include "engine/settings/settings.h"

namespace pdesmas::detail {

// The state of some workers at the end of a run.
struct FinalState {
  Digest digest;
  bool events_left = false;

  Listing agents;
  // The lists that the settings ask for:
  // - kPrivateState: each living agent's serialised state, keyed by its id.
  // - kField: stretches of values, keyed by their line in the field's file and their first x.
  // - kLinks: each link's state, keyed by the ids of its agents.
  RowLists rows;
  PDESMAS_FIELDS(digest, events_left, agents, rows)

  void Merge(const FinalState& other);
};

FinalState TakeFinalState(WorkerState& worker, const EngineSettings& settings);

}  // namespace pdesmas::detail
