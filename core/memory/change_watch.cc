#include "core/memory/change_watch.h"

#include <algorithm>
#include <functional>
#include <numeric>

namespace pdesmas::detail {

void ChangeWatch::Look() {
  for (Watched& region : watched_) {
    if (SameBytes(region.bytes, region.copy.bytes())) continue;
    const std::size_t changed =
        std::inner_product(region.bytes.begin(), region.bytes.end(), region.copy.data(),
                           std::size_t{0}, std::plus(), std::not_equal_to());
    region.most_changed = std::max(region.most_changed, changed);
    ++region.changes;
    CopyBytes(region.copy.data(), region.bytes);
  }
}

void ChangeWatch::LookNowAndThen() {
  constexpr std::size_t kFirstCalls = 16;
  constexpr std::size_t kBytesForACall = 1024;
  ++calls_;
  if (calls_ <= kFirstCalls || calls_ % (1 + size_ / kBytesForACall) == 0) Look();
}

}  // namespace pdesmas::detail
