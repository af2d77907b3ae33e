#pragma once

#include <cstdint>
#include <string>

#include "core/fields.h"
#include "core/memory/bytes.h"

namespace pdesmas::detail {

// A 128-bit hash of a set of items. It is a sum, so workers can hash their shares in any order.
class Digest {
 public:
  // `kind` and `name` say which item this is, so that two items cannot swap values unnoticed.
  void Add(std::uint64_t kind, std::uint64_t name, Bytes value);
  void Merge(const Digest& other);
  std::string Hex() const;
  std::uint64_t low() const { return low_; }

  PDESMAS_FIELDS(low_, high_)

 private:
  std::uint64_t low_ = 0;
  std::uint64_t high_ = 0;
};

}  // namespace pdesmas::detail
