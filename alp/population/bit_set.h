#pragma once

#include <tsl/robin_map.h>

#include <bit>
#include <vector>

#include "core/key.h"

namespace pdesmas::detail {

// A set of numbers, which takes about a bit for each if they lie close together.
class BitSet {
 public:
  bool contains(std::uint64_t number) const {
    if (number / 64 < first_.size() && (first_[number / 64] >> number % 64 & 1) != 0) return true;
    if (others_.empty()) return false;
    const auto word = others_.find(number / 64);
    return word != others_.end() && (word->second >> number % 64 & 1) != 0;
  }

  void insert(std::uint64_t number) {
    const std::uint64_t index = number / 64;
    ++size_;
    if (index >= first_.size() && index < kWordsAlwaysAllowed + size_) first_.resize(2 * index + 1);
    (index < first_.size() ? first_[index] : others_[index]) |= std::uint64_t{1} << number % 64;
  }

  // In no order.
  std::vector<std::uint64_t> Members() const {
    std::vector<std::uint64_t> members;
    const auto add = [&](std::uint64_t index, std::uint64_t word) {
      for (; word != 0; word &= word - 1)
        members.push_back(index * 64 + static_cast<unsigned>(std::countr_zero(word)));
    };
    for (std::size_t index = 0; index < first_.size(); ++index) add(index, first_[index]);
    for (const auto& [index, word] : others_) add(index, word);
    return members;
  }

 private:
  static constexpr std::uint64_t kWordsAlwaysAllowed = 1 << 14;

  std::uint64_t size_ = 0;
  // The words of low numbers, and of any that were too high for that array when they came.
  std::vector<std::uint64_t> first_;
  tsl::robin_map<std::uint64_t, std::uint64_t, IdHash> others_;
};

}  // namespace pdesmas::detail
