#pragma once

#include "component.h"

namespace pdesmas::detail {

struct Wire {
  std::uint32_t node;
  std::uint32_t input;
};

// One component that is not made of others, with its connections followed to their ends.
struct FlatNode {
  // As in "node3.server".
  std::string path;
  std::shared_ptr<const parts::Behaviour> behaviour;
  parts::Behaviour::Traits traits;
  // By output.
  std::vector<std::vector<Wire>> links{};
  // Tokens at time 0, with their input.
  std::vector<std::pair<std::uint32_t, std::int64_t>> loads{};
};

// Depth first, so that the parts of a compound stay together when the list is cut among workers.
// Throws a ModelError for an output with too many links, or ports that lead only to each other.
std::vector<FlatNode> Flatten(const Component& top);

}  // namespace pdesmas::detail
