#include "core/edge_lists/id_collector.h"

#include <algorithm>
#include <bit>
#include <iterator>

namespace pdesmas::detail {

void IdCollector::Add(AgentId id) {
  lowest_ = std::min(lowest_, Raw(id));
  highest_ = std::max(highest_, Raw(id));
  if (Raw(id) < kFirstLarge) {
    if (Raw(id) >= small_.size()) small_.resize(std::bit_ceil(Raw(id) + 1));
    size_ += small_[Raw(id)] ? 0 : 1;
    small_[Raw(id)] = true;
  } else {
    large_.push_back(id);
    if (large_.size() > 2 * merged_ + 1024) MergeLarge();
  }
}

void IdCollector::Finish() {
  MergeLarge();
  size_ += large_.size();
}

std::vector<AgentId> IdCollector::Sorted() const {
  std::vector<AgentId> ids;
  ids.reserve(size_);
  for (std::uint64_t id = lowest_; ids.size() + large_.size() < size_; ++id) {
    if (small_[id]) ids.push_back(AgentId{id});
  }
  ids.insert(ids.end(), large_.begin(), large_.end());
  return ids;
}

void IdCollector::MergeLarge() {
  const auto middle = large_.begin() + static_cast<std::ptrdiff_t>(merged_);
  std::sort(middle, large_.end());
  std::vector<AgentId> distinct;
  std::set_union(large_.begin(), middle, middle, std::unique(middle, large_.end()),
                 std::back_inserter(distinct));
  large_ = std::move(distinct);
  merged_ = large_.size();
}

}  // namespace pdesmas::detail
