#pragma once

#include "engine/output/outcome.h"
#include "study/config/run_config.h"
#include "transport/job.h"

namespace pdesmas::detail {

using Warn = std::function<void(const std::string& text)>;

// Runs a config and writes its result files, all of them or none. Every rank of the job calls it.
Outcome RunExperiment(const RunConfig& config, Job& job, RunObserver& observer, const Warn& warn);

}  // namespace pdesmas::detail
