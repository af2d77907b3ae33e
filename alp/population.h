// Setting a model up. Populate is streamed, once to count and once by each worker to pick out its
// own agents, so no process ever holds the whole model.
#pragma once

#include "alp/host.h"

namespace pdesmas::detail {

Census TakeCensus(const Model& model, std::uint64_t seed);

// Gives the worker its starting agents, laid out in cell order, and their first events.
void Populate(Host& host);

}  // namespace pdesmas::detail
