#pragma once

#include "alp/host.h"
#include "engine/outcome.h"
#include "engine/settings.h"
#include "transport/job.h"

namespace pdesmas::detail {

Plan MakePlan(const Model& model, Census census, const EngineSettings& settings,
              std::uint32_t workers);

// Runs a model to its end. Every rank of the job calls it, and if it throws, it throws on all.
Outcome Run(const Model& model, const EngineSettings& settings, Job& job, RunObserver& observer);

}  // namespace pdesmas::detail
