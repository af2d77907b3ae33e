#include "core/serial/digest.h"

#include <xxhash.h>

#include <iomanip>
#include <sstream>

#include "core/key.h"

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

std::string Digest::Hex() const {
  std::ostringstream text;
  text << std::hex << std::setfill('0') << std::setw(16) << high_ << std::setw(16) << low_;
  return text.str();
}

}  // namespace pdesmas::detail
