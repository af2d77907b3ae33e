#pragma once

#include <vector>

#include "core/input/parameters.h"

namespace pdesmas::detail {

// Points of the unit cube, as a column of coordinates in [0, 1) for each dimension. `choice` is
// METHOD:points=N[,seed=S]. They are the same on every machine. Throws an InputError.
std::vector<std::vector<double>> SampleUnitCube(const Given& choice, std::size_t dimensions);

}  // namespace pdesmas::detail
