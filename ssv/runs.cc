#include "ssv/runs.h"

#include <bit>
#include <utility>

#include "core/errors.h"

namespace pdesmas::detail {

SlotRun RunAllocator::Take(std::size_t count) {
  if (count > SlotRun::kMostSlots)
    throw LimitError("one cell of a space may hold at most 100 million agents");
  const auto order =
      static_cast<std::uint32_t>(std::bit_width(std::max<std::size_t>(count, 2) - 1));
  std::vector<Slot>& free = free_[order];
  if (free.empty()) return {TakeTight(std::size_t{1} << order), 0, order};
  const Slot first = free.back();
  free.pop_back();
  return {first, 0, order};
}

Slot RunAllocator::TakeTight(std::size_t count) {
  constexpr std::size_t kMost = 4'000'000'000;
  if (count > kMost - end_)
    throw LimitError("a space or network is too large for one worker; use more threads or ranks");
  return std::exchange(end_, static_cast<Slot>(end_ + count));
}

}  // namespace pdesmas::detail
