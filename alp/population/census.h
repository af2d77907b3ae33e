#pragma once

#include "alp/output/saved_run.h"
#include "api/model.h"
#include "clp/placement/placement.h"

namespace pdesmas::detail {

// Counts a model's agents, from Populate or from a checkpoint, without keeping them. Throws as soon
// as it is clear that the model needs more than `most_bytes`. A worker that is `alone` needs no
// sample of positions or links.
Census TakeCensus(const Model& model, std::uint64_t seed, std::uint64_t most_bytes = UINT64_MAX,
                  bool alone = false);
Census TakeCensus(const Model& model, const SavedRun& saved, std::uint64_t most_bytes, bool alone);

}  // namespace pdesmas::detail
