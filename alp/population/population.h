// Setting a model up. The model's Populate runs once for the census, and once on each worker, which
// keeps only its own agents. So no process ever holds the whole model.
#pragma once

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

// Gives the worker its starting agents, laid out in cell order, and their first events; or else its
// part of the plan's checkpoint. Calls `now_and_then` at intervals and at the end; it may throw to
// abort the set-up.
void Populate(WorkerState& worker, const std::function<void()>& now_and_then = [] {});

}  // namespace pdesmas::detail
