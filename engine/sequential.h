#pragma once

#include "alp/worker/plan.h"
#include "engine/output/outcome.h"
#include "engine/settings/settings.h"

namespace pdesmas::detail {

// Runs a plan for one worker on this thread, with no history.
Outcome RunSequentially(const Plan& plan, const EngineSettings& settings, RunObserver& observer);

}  // namespace pdesmas::detail
