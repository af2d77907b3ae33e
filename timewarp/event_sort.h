#pragma once

#include <cstdint>
#include <span>

#include "timewarp/event.h"
#include "timewarp/run_order.h"

namespace pdesmas::detail {

// An event, with the word of its key that is being sorted on.
struct SortItem {
  std::uint64_t word;
  const Event* event;
};

// A distribution sort, one word of the key at a time: O(n) for times or ties that are spread
// evenly, and O(n log n) at worst.
class EventSorter {
 public:
  explicit EventSorter(const Precedence& order) : order_(order) {}

  static SortItem ItemFor(const Event& event) {
    // Times are never negative, so their bits sort as they do.
    return {std::bit_cast<std::uint64_t>(event.key.time.value), &event};
  }
  void Sort(std::span<SortItem> items) { Sort(items, Word::kTime); }

  // Sorts events of one stage. Each item's `word` must be its event's RankInStage.
  void SortStage(std::span<SortItem> items);

 private:
  enum class Word : std::uint8_t { kTime, kStage, kTieOrPlace };

  void Sort(std::span<SortItem> items, Word word);
  void SortByNextWord(std::span<SortItem> items, Word word);
  void Distribute(std::span<SortItem> items, Word word, std::uint64_t low, std::uint64_t high);
  bool Before(const SortItem& a, const SortItem& b) const {
    return a.word != b.word ? a.word < b.word : order_.RunsBefore(*a.event, *b.event);
  }
  void InsertionSort(std::span<SortItem> items) const;

  const Precedence& order_;
  DenseVector<SortItem> scratch_;
  DenseVector<SortItem> displaced_;
  // The ends of the bins, for each distribution under way.
  DenseVector<std::uint32_t> ends_;
};

}  // namespace pdesmas::detail
