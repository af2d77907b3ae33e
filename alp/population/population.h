// Setting a model up. Populate is streamed, once to count and once by each worker to pick out its
// own agents, so no process ever holds the whole model.
#pragma once

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

// Gives the worker its starting agents, laid out in cell order, and their first events; or what the
// plan's checkpoint holds. `now_and_then` may throw to call it off, and is also called at the end.
void Populate(WorkerState& worker, const std::function<void()>& now_and_then = [] {});

}  // namespace pdesmas::detail
