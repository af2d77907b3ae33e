#pragma once

#include "alp/host.h"
#include "engine/outcome.h"
#include "engine/settings.h"

namespace pdesmas::detail {

// Runs a plan for one worker on this thread, with no history.
Outcome RunSequentially(const Plan& plan, const EngineSettings& settings, RunObserver& observer);

}  // namespace pdesmas::detail
