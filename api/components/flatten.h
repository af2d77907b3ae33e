#pragma once

#include "component.h"

namespace pdesmas::detail {

// The far end of a link: an input of an atomic component.
struct Wire {
  std::uint32_t node;
  std::uint32_t input;
};

// An atomic component, with its connections resolved through any compounds.
struct FlatNode {
  // As in "node3.server".
  std::string path;
  std::shared_ptr<const parts::Behaviour> behaviour;
  parts::Behaviour::Traits traits;
  // Indexed by output.
  std::vector<std::vector<Wire>> links{};
  // The tokens that arrive at time 0, as (input, count).
  std::vector<std::pair<std::uint32_t, std::int64_t>> loads{};
};

// Lists the atomic components depth first, so that the parts of a compound stay together when the
// list is split among workers. Throws a ModelError for an output with too many links, or for ports
// that lead only to each other.
std::vector<FlatNode> Flatten(const Component& top);

}  // namespace pdesmas::detail
