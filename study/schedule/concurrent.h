#pragma once

#include "study/schedule/workload.h"
#include "transport/job.h"

namespace pdesmas::detail {

// Each thread of each rank holds one worker of each of `at_once` runs, and switches to another run
// whenever one would make it wait. The job must have at least two threads in all.
void RunConcurrently(const Workload& workload, std::uint32_t threads, std::uint32_t at_once,
                     Job& job);

}  // namespace pdesmas::detail
