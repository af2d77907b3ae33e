#pragma once

#include <cstdint>
#include <vector>

#include "core/ids.h"

namespace pdesmas::detail {

// Gathers the distinct ids in a file, which may name each of them many times.
class IdCollector {
 public:
  void Add(AgentId id);

  // Call it once, after the last Add. The others then describe the ids.
  void Finish();
  std::uint64_t size() const { return size_; }
  AgentId lowest() const { return AgentId{lowest_}; }
  AgentId highest() const { return AgentId{highest_}; }
  std::vector<AgentId> Sorted() const;

 private:
  // Smaller ids are kept in a bitmap, which then takes at most 16 MiB.
  static constexpr std::uint64_t kFirstLarge = std::uint64_t{1} << 27;

  void MergeLarge();

  std::vector<bool> small_;
  // The first `merged_` are sorted and distinct.
  std::vector<AgentId> large_;
  std::size_t merged_ = 0;
  std::uint64_t size_ = 0;
  std::uint64_t lowest_ = UINT64_MAX;
  std::uint64_t highest_ = 0;
};

}  // namespace pdesmas::detail
