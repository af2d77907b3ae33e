#pragma once

#include "alp/output/saved_run.h"
#include "api/model.h"
#include "clp/placement/placement.h"

namespace pdesmas::detail {

// Both throw as soon as it is plain that the model needs more than `most_bytes`.
Census TakeCensus(const Model& model, std::uint64_t seed, std::uint64_t most_bytes = UINT64_MAX);
Census TakeCensus(const Model& model, const SavedRun& saved, std::uint64_t most_bytes);

}  // namespace pdesmas::detail
