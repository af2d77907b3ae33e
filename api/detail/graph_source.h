#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "core/edge_lists/given_link.h"
#include "core/math/random.h"

namespace pdesmas::detail {

// What a generator or a file supplies to a StartingGraph.
struct GraphSource {
  using Link = std::function<void(const GivenLink&)>;

  std::int64_t size;
  std::function<AgentId(std::int64_t)> node;
  std::function<void(Random&, const Link&)> for_each_link;
  // Unless it is empty, a weight of 1 for every link may not be what the source means.
  std::string doubt_about_weights{};
};

}  // namespace pdesmas::detail
