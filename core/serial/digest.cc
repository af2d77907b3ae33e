#include "core/serial/digest.h"

#include <xxhash.h>

#include "core/key.h"
#include "core/text.h"

namespace pdesmas::detail {

void Digest::Add(std::uint64_t kind, std::uint64_t name, Bytes value) {
  const XXH128_hash_t hash =
      XXH3_128bits_withSeed(value.data(), value.size(), Mix(Mix(kind) + name));
  low_ += hash.low64;
  high_ += hash.high64;
}

void Digest::Merge(const Digest& other) {
  low_ += other.low_;
  high_ += other.high_;
}

std::string Digest::Hex() const { return Hexadecimal(high_) + Hexadecimal(low_); }

}  // namespace pdesmas::detail
