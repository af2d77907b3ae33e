#pragma once

#include "core/ids.h"

namespace pdesmas::detail {

// A link as a file or a generator gives it.
struct GivenLink {
  AgentId from;
  AgentId to;
  double weight;
  // Whether it stands for both directions, so that a directed network needs two.
  bool mutual;
};

}  // namespace pdesmas::detail
