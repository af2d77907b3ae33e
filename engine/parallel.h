#pragma once

#include "alp/worker/plan.h"
#include "engine/output/outcome.h"
#include "engine/settings/settings.h"
#include "transport/job.h"

namespace pdesmas::detail {

// Runs this rank's workers of a parallel plan, each on its own thread.
Outcome RunInParallel(const Plan& plan, const EngineSettings& settings, Job& job,
                      RunObserver& observer);

}  // namespace pdesmas::detail
