// Moving a worker's committed state into and out of a checkpoint.
#pragma once

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

// Writes the worker's share. Every cycle up to `time` must have committed, and every later one must
// be undone.
void SaveShare(WorkerState& worker, Time time, const TakeBlock& take);
// Loads this worker's part of the plan's checkpoint, in place of the model's Populate.
void Restore(WorkerState& worker, const std::function<void()>& now_and_then);

}  // namespace pdesmas::detail
