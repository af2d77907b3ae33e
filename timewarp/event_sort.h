#pragma once

#include "timewarp/distribution_sort.h"
#include "timewarp/event.h"

namespace pdesmas::detail {

// An event, with the word of its key that is being sorted on.
struct SortItem {
  std::uint64_t word;
  const Event* event;
};

// Sorts events one word of the key at a time: O(n) for times or ties that are spread evenly, and
// O(n log n) at worst.
class EventSorter {
 public:
  static SortItem ItemFor(const Event& event) {
    // Times are never negative, so their bits sort as they do.
    return {std::bit_cast<std::uint64_t>(event.key.time.value), &event};
  }

  void Sort(std::span<SortItem> items) { Sort(items, Word::kTime); }

 private:
  enum class Word : std::uint8_t { kTime, kStage, kTie };

  void Sort(std::span<SortItem> items, Word word);
  void SortByNextWord(std::span<SortItem> items, Word word);

  DistributionSort<SortItem, &SortItem::word> by_word_;
};

}  // namespace pdesmas::detail
