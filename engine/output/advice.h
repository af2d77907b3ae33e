// Explains, from its figures, why a parallel run is as slow as it is.
#pragma once

#include <string>

#include "engine/output/figures.h"

namespace pdesmas::detail {

// Those that caused any rollback or wait, the one that caused the most first.
std::vector<Cause> CausesOf(const Figures& figures);

// One sentence on what would make the run faster. Empty if nothing stands out.
std::string AdviceOn(const Definition& definition, const Figures& figures);
// The same for a worker whose threads share its world.
std::string AdviceOnSharing(const WorkerState& worker);

}  // namespace pdesmas::detail
