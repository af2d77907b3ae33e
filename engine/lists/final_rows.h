#pragma once

#include "alp/worker/worker_state.h"
#include "engine/lists/row_list.h"
#include "engine/settings/settings.h"

namespace pdesmas::detail {

// This worker's part of the lists that the settings ask for, at the end of the run:
// - kPrivateState: each living agent's serialised state, keyed by its id.
// - kField: stretches of values, keyed by their line in the field's file and their first x.
// - kLinks: each link's state, keyed by the ids of its agents.
RowLists TakeFinalRows(WorkerState& worker, const EngineSettings& settings);

}  // namespace pdesmas::detail
