#pragma once

#include <vector>

#include "core/threads/governor.h"

namespace pdesmas::detail {

// What a run has learnt about one sort of cycles, such as those of a phase.
struct Pace {
  Governor governor;
  // The cycles in a batch, for each thread.
  double batch = 4;
  // The share of a divided stage that each portion gets.
  std::vector<double> shares{};
};

}  // namespace pdesmas::detail
