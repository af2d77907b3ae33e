#include "timewarp/event_sort.h"

namespace pdesmas::detail {
namespace {

constexpr auto kByKey = [](SortItem a, SortItem b) { return a.event->key < b.event->key; };

}  // namespace

void EventSorter::Sort(std::span<SortItem> items, Word word) {
  by_word_.Sort(items, kByKey, [&](std::span<SortItem> equal) { SortByNextWord(equal, word); });
}

void EventSorter::SortByNextWord(std::span<SortItem> items, Word word) {
  if (word == Word::kTime) {
    for (SortItem& item : items) item.word = item.event->key.stage;
    Sort(items, Word::kStage);
  } else if (word == Word::kStage) {
    for (SortItem& item : items) item.word = item.event->key.tie;
    Sort(items, Word::kTie);
  } else {
    std::ranges::sort(items, kByKey);
  }
}

}  // namespace pdesmas::detail
