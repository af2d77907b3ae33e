#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <utility>

#include "core/memory/pages.h"

namespace pdesmas::detail {

// For items that are few, or nearly in the order of their member `kWord`. `before` orders those
// with equal words.
template <auto kWord, class Item, class Before>
inline void InsertionSort(std::span<Item> items, const Before& before) {
  const auto precedes = [&](const Item& a, const Item& b) {
    return a.*kWord != b.*kWord ? a.*kWord < b.*kWord : before(a, b);
  };
  for (std::size_t i = 1; i < items.size(); ++i) {
    if (items[i - 1].*kWord < items[i].*kWord) [[likely]] {
      continue;
    }
    const Item item = items[i];
    std::size_t to = i;
    for (; to > 0 && precedes(item, items[to - 1]); --to) items[to] = items[to - 1];
    items[to] = item;
  }
}

// Sorts items by their 64-bit member `kWord`, in O(n) if the words are spread evenly.
template <class Item, auto kWord>
class DistributionSort {
 public:
  // Among items with equal words, `before` orders a few, and `sort_equal` sorts many. That may
  // change their words and call Sort again.
  template <class Before, class SortEqual>
  void Sort(std::span<Item> items, const Before& before, const SortEqual& sort_equal) {
    if (items.size() <= kFewEnoughToInsert) {
      InsertionSort<kWord>(items, before);
      return;
    }
    std::uint64_t low = items[0].*kWord;
    std::uint64_t high = low;
    std::size_t rises = 0;
    for (const Item& item : items) {
      rises += item.*kWord > high ? 1 : 0;
      low = std::min(low, item.*kWord);
      high = std::max(high, item.*kWord);
    }
    if (low == high) {
      sort_equal(items);
    } else if (rises + 1 < items.size()) {
      const std::size_t first_bin = ends_.size();
      if (Distribute(items, low, high) <= kFewEnoughToInsert) {
        InsertionSort<kWord>(items, before);
      } else {
        SortBins(items, first_bin, before, sort_equal);
      }
      ends_.resize(first_bin);
    }
  }

 private:
  static constexpr std::size_t kFewEnoughToInsert = 12;
  // More items than this are first cut into parts that fit the cache.
  static constexpr int kMostBitsInCache = 13;
  static constexpr int kBitsInAPart = 11;

  // Puts the items in order of their bins, and appends the bins' ends to `ends_`. Returns the size
  // of the fullest.
  std::size_t Distribute(std::span<Item> items, std::uint64_t low, std::uint64_t high) {
    const auto size_bits = static_cast<int>(std::bit_width(items.size()));
    const int bin_bits = size_bits <= kMostBitsInCache
                             ? size_bits + 1
                             : std::min(size_bits - kBitsInAPart, kBitsInAPart);
    const int shift = std::max(0, static_cast<int>(std::bit_width(high - low)) - bin_bits);
    const std::size_t bins = ((high - low) >> shift) + 1;
    ends_.resize(ends_.size() + bins);
    const std::span ends = std::span(ends_).last(bins);
    std::uint32_t fullest = 0;
    for (const Item& item : items)
      fullest = std::max(fullest, ++ends[(item.*kWord - low) >> shift]);
    std::uint32_t start = 0;
    for (std::uint32_t& end : ends) start += std::exchange(end, start);
    const std::span<Item> copy = Scratch(scratch_, items.size());
    std::ranges::copy(items, copy.begin());
    for (const Item& item : copy) items[ends[(item.*kWord - low) >> shift]++] = item;
    return fullest;
  }

  // Large bins are sorted recursively. Each range of small bins between them takes one insertion
  // sort.
  template <class Before, class SortEqual>
  void SortBins(std::span<Item> items, std::size_t bin, const Before& before,
                const SortEqual& sort_equal) {
    std::size_t sorted = 0;
    for (std::size_t start = 0, end = 0; start < items.size(); start = end) {
      end = ends_[bin++];
      if (end - start <= kFewEnoughToInsert) continue;
      InsertionSort<kWord>(items.subspan(sorted, start - sorted), before);
      Sort(items.subspan(start, end - start), before, sort_equal);
      sorted = end;
    }
    InsertionSort<kWord>(items.subspan(sorted), before);
  }

  DenseVector<Item> scratch_;
  // The ends of the bins, for each distribution under way.
  std::vector<std::uint32_t> ends_;
};

}  // namespace pdesmas::detail
