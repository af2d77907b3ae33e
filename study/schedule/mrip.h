#pragma once

#include "study/schedule/workload.h"
#include "transport/job.h"

namespace pdesmas::detail {

// Each thread of each rank runs one whole run at a time, and takes the next when it is free.
void RunSideBySide(const Workload& workload, std::uint32_t threads, Job& job);

}  // namespace pdesmas::detail
