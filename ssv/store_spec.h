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
  // Of a field's values, or of the public state in a space or roster.
  std::size_t value_size = 0;

  // A variable's.
  Buffer initial{};
  // A field's.
  std::function<void(const Coordinates& site, Random& random, std::byte* value)> fill{};
  // A space's.
  double reach = 0;
  std::optional<StoreId> roster{};
  // Of the values or public states.
  std::vector<Column> columns{};

  EntryLayout layout() const { return {geometry.dimensions, value_size}; }
};

}  // namespace pdesmas::detail
