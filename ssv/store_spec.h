#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "../core/math/random.h"
#include "../core/serial/flat.h"
#include "entry.h"
#include "store.h"

namespace pdesmas::detail {

// Stores from kSpace on hold entries. A space with no positions is a roster, of no dimensions, in
// which agents live.
enum class StoreType : std::uint8_t { kVariable, kField, kLinks, kSpace, kRoster };

// A piece of shared state, as the model declares it.
struct StoreSpec {
  std::string name;
  StoreType type = StoreType::kVariable;
  bool deferred = false;
  Geometry geometry{};
  // The size of a field's value, of a link's state, or of the public state in a space or roster.
  std::size_t value_size = 0;

  // For a variable: its serialised starting value.
  Buffer initial{};
  // For a field: writes a site's starting value.
  std::function<void(const Coordinates& site, Random& random, std::byte* value)> fill{};
  // For a space: the usual radius of range reads, and its roster if it has one.
  double reach = 0;
  std::optional<StoreId> roster{};
  bool one_per_site = false;
  // For a space: the networks among its agents. For a network: that space.
  std::vector<StoreId> networks{};
  StoreId nodes{};
  bool directed = false;
  // The numbers that make up a value or a public state, for output.
  std::vector<Column> columns{};

  // Whether its cells are shared out by the k-d tree.
  bool spatial() const {
    return type == StoreType::kSpace || (type == StoreType::kField && geometry.dimensions > 1);
  }
  // Whether its cells are ranges of ids, which go with the ids' home workers.
  bool by_id() const { return type == StoreType::kRoster || type == StoreType::kLinks; }
  // Whether agents live in it.
  bool is_space() const {
    return type == StoreType::kSpace || (type == StoreType::kRoster && geometry.dimensions == 0);
  }
  EntryLayout layout() const { return {geometry.dimensions, geometry.grid, value_size}; }
};

[[noreturn]] void RefuseSite(const StoreSpec& field, const Coordinates& site);

// Wraps a site around a torus. Throws a ModelError for one beyond a wall.
[[gnu::always_inline]] inline Coordinates SiteInside(const StoreSpec& field,
                                                     const Coordinates& site) {
  if (field.geometry.Inside(site)) [[likely]] {
    return site;
  }
  if (!field.geometry.torus) RefuseSite(field, site);
  return field.geometry.Confined(site);
}

}  // namespace pdesmas::detail
