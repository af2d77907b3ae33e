#pragma once

#include "engine/output/outcome.h"
#include "engine/scaling/worker_chooser.h"
#include "engine/settings/settings.h"

namespace pdesmas::detail {

// Runs one leg on a fixed number of workers.
using RunLeg = std::function<Outcome(const EngineSettings& settings, std::uint32_t workers,
                                     RunObserver& observer)>;

// Runs a model to its end in this process, in legs whose numbers of workers `chooser` picks. To the
// observer and the checkpoints' store it is one run. See LegControl.
Outcome RunInLegs(const EngineSettings& settings, WorkerChooser& chooser, const RunLeg& run_leg,
                  RunObserver& observer);

}  // namespace pdesmas::detail
