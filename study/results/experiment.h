#pragma once

#include "engine/output/outcome.h"
#include "study/config/run_config.h"
#include "transport/job.h"

namespace pdesmas::detail {

using Warn = std::function<void(const std::string& text)>;

// Only rank 0's is set.
struct ExperimentResult {
  // As text or as JSON, whichever the config asks for.
  std::string summary;
  bool interrupted = false;
  // Why a file of a finished run could not be written; empty if all were.
  std::string failure{};
};

// Runs a config and writes its result files, even if it fails on the way. Every rank of the job
// calls it.
ExperimentResult RunExperiment(const RunConfig& config, Job& job, RunObserver& observer,
                               const Warn& warn);

}  // namespace pdesmas::detail
