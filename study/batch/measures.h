#pragma once

#include "study/results/steady_state.h"

namespace pdesmas::detail {

// The numbers that stand for one run of a batch. A failed run has none.
struct Measures {
  // Its final observables, then their steady-state means, then the figures that --measure names.
  std::vector<double> values;
  SteadyMeans steady;
};

}  // namespace pdesmas::detail
