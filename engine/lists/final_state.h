#pragma once

#include <map>
#include <vector>

#include "alp/worker/worker_state.h"
#include "core/serial/digest.h"
#include "engine/lists/agent_list.h"
#include "engine/lists/final_rows.h"

namespace pdesmas::detail {

// The state of some workers at the end of a run.
struct FinalState {
  Digest digest;
  bool events_left = false;

  Listing agents;
  RowLists rows;
  PDESMAS_FIELDS(digest, events_left, agents, rows)

  void Merge(const FinalState& other);
};

FinalState TakeFinalState(WorkerState& worker, const EngineSettings& settings);

}  // namespace pdesmas::detail
