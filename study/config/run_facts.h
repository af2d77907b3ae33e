#pragma once

#include "study/config/run_config.h"
#include "transport/agreement.h"

namespace pdesmas::detail {

// What must be the same on all ranks of a run. Each may have its own threads, vector instructions,
// limits, log level and paths.
std::vector<Fact> FactsOf(const RunConfig& config);

}  // namespace pdesmas::detail
