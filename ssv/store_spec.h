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

enum class StoreType : std::uint8_t { kVariable, kField, kSpace, kRoster };

// A piece of shared state, as the model declares it.
struct StoreSpec {
  std::string name;
  StoreType type = StoreType::kVariable;
  bool deferred = false;
  Geometry geometry{};
  // The size of a field's value, or of the public state in a space or roster.
  std::size_t value_size = 0;

  // For a variable: its serialised starting value.
  Buffer initial{};
  // For a field: writes a site's starting value.
  std::function<void(const Coordinates& site, Random& random, std::byte* value)> fill{};
  // For a space: the usual radius of range reads, and its roster if it has one.
  double reach = 0;
  std::optional<StoreId> roster{};
  // The numbers that make up a value or a public state, for output.
  std::vector<Column> columns{};

  // Whether its cells are shared out by the k-d tree.
  bool spatial() const {
    return type == StoreType::kSpace || (type == StoreType::kField && geometry.dimensions > 1);
  }
  EntryLayout layout() const { return {geometry.dimensions, value_size}; }
};

}  // namespace pdesmas::detail
