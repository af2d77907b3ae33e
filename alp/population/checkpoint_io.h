// Moving a worker's committed state into and out of a checkpoint.
#pragma once

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

// All up to `time` is committed, and nothing after it stands.
void SaveShare(WorkerState& worker, Time time, const TakeBlock& take);
// In place of Populate: picks this worker's part out of the plan's checkpoint.
void Restore(WorkerState& worker, const std::function<void()>& now_and_then);

}  // namespace pdesmas::detail
