#pragma once

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

// Fills an empty space or roster from the records of this worker's agents. No other worker may yet
// have subscribed to its cells.
void IndexSpace(WorkerState& worker, StoreId store);
// Ends the lapse of a grid.
void ReattachAll(WorkerState& worker, StoreId grid);

}  // namespace pdesmas::detail
