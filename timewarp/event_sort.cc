#include "timewarp/event_sort.h"

#include <algorithm>
#include <array>
#include <bit>
#include <ranges>

namespace pdesmas::detail {
namespace {

constexpr std::size_t kFewEnoughToInsert = 12;
constexpr int kMostBinBits = 16;

}  // namespace

// Events that run in order of place schedule their successors in nearly that order, so this uses
// Levcopoulos and Petersson's Splitsort: each pair that is out of order is set aside, and those
// items are sorted separately and merged back.
void EventSorter::SortStage(std::span<SortItem> items) {
  if (!order_.by_place()) {
    Sort(items, Word::kTieOrPlace);
    return;
  }
  SortItem* const first = items.data();
  SortItem* kept = first;
  displaced_.clear();
  for (const SortItem item : items) {
    if (kept == first || kept[-1].word < item.word) {
      *kept++ = item;
    } else {
      displaced_.push_back(*--kept);
      displaced_.push_back(item);
    }
  }
  Sort(displaced_, Word::kTieOrPlace);
  SortItem* to = first + items.size();
  for (const SortItem& item : std::views::reverse(displaced_)) {
    while (kept != first && Before(item, kept[-1])) *--to = *--kept;
    *--to = item;
  }
}

void EventSorter::Sort(std::span<SortItem> items, Word word) {
  if (items.size() <= kFewEnoughToInsert) {
    InsertionSort(items);
    return;
  }
  std::uint64_t low = items[0].word;
  std::uint64_t high = low;
  std::size_t rises = 0;
  for (const SortItem& item : items) {
    rises += item.word > high ? 1 : 0;
    low = std::min(low, item.word);
    high = std::max(high, item.word);
  }
  if (low == high) {
    SortByNextWord(items, word);
  } else if (rises + 1 < items.size()) {
    Distribute(items, word, low, high);
  }
}

void EventSorter::SortByNextWord(std::span<SortItem> items, Word word) {
  if (word == Word::kTime) {
    for (SortItem& item : items) item.word = item.event->key.stage;
    Sort(items, Word::kStage);
  } else if (word == Word::kStage) {
    for (SortItem& item : items) item.word = order_.RankInStage(*item.event);
    Sort(items, Word::kTieOrPlace);
  } else {
    std::ranges::sort(items, [](SortItem a, SortItem b) { return a.event->key < b.event->key; });
  }
}

void EventSorter::Distribute(std::span<SortItem> items, Word word, std::uint64_t low,
                             std::uint64_t high) {
  const int bin_bits = std::min(kMostBinBits, static_cast<int>(std::bit_width(items.size())) + 1);
  const int shift = std::max(0, static_cast<int>(std::bit_width(high - low)) - bin_bits);
  const std::size_t first_bin = ends_.size();
  const std::size_t bins = ((high - low) >> shift) + 1;
  ends_.resize(first_bin + bins);
  const std::span ends = std::span(ends_).subspan(first_bin);
  std::uint32_t fullest = 0;
  for (const SortItem& item : items)
    fullest = std::max(fullest, ++ends[(item.word - low) >> shift]);
  std::uint32_t start = 0;
  for (std::uint32_t& end : ends) start += std::exchange(end, start);
  scratch_.assign(items.begin(), items.end());
  for (const SortItem& item : scratch_) items[ends[(item.word - low) >> shift]++] = item;

  // Large bins are sorted recursively. Each range of small bins between them takes one insertion
  // sort.
  std::uint32_t sorted = 0;
  start = 0;
  for (std::size_t bin = 0; bin < bins && fullest > kFewEnoughToInsert; ++bin) {
    const std::uint32_t end = ends_[first_bin + bin];  // sorting a bin may move the vector
    if (end - start > kFewEnoughToInsert) {
      InsertionSort(items.subspan(sorted, start - sorted));
      Sort(items.subspan(start, end - start), word);
      sorted = end;
    }
    start = end;
  }
  InsertionSort(items.subspan(sorted));
  ends_.resize(first_bin);
}

void EventSorter::InsertionSort(std::span<SortItem> items) const {
  for (std::size_t i = 1; i < items.size(); ++i) {
    if (items[i - 1].word < items[i].word) [[likely]] {
      continue;
    }
    const SortItem item = items[i];
    std::size_t to = i;
    for (; to > 0 && Before(item, items[to - 1]); --to) items[to] = items[to - 1];
    items[to] = item;
  }
}

}  // namespace pdesmas::detail
