#pragma once

#include <cstdint>

namespace pdesmas::detail {

// What a cell is to one worker. An owned cell is private until another worker writes it, and shared
// while one subscribes. A replica is idle if it has not been read since the last expiry.
enum class CellStatus : std::uint8_t {
  kAbsent,
  kRequested,
  kIdleReplica,
  kReplica,
  kOwned,
  kOwnedAndWritten,
  kOwnedAndShared
};

}  // namespace pdesmas::detail
