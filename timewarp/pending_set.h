#pragma once

#include <array>
#include <limits>
#include <vector>

#include "core/memory/pages.h"
#include "timewarp/event_sort.h"

namespace pdesmas::detail {

// The events that a worker has yet to run: a ladder queue with one rung. Events wait unsorted in
// buckets of equal width, and a bucket is sorted when its turn comes. Events beyond the rung wait
// in one unsorted list, `far_`, whose times set the next rung's bucket width. Push and Pop take
// O(1) amortised; an event pushed into or before the current bucket goes through a heap, at O(log
// n).
class PendingSet {
 public:
  void Push(const Event& event) {
    Emplace(event.key.time, [&](Event& room) { room = event; });
  }
  // Call before pushing that many events which are due at once, to keep them out of the heap.
  void PrepareFor(std::size_t events);

  // `fill` constructs an event of that time in place. Copying an event whose fields were just
  // stored would defeat store forwarding.
  template <class Fill>
  [[gnu::always_inline]] void Emplace(Time time, Fill fill) {
    ++size_;
    const double place = PlaceOf(time);
    if (place < next_bucket_) [[unlikely]] {
      fill(RoomInHeap());
      SiftUp();
    } else {
      fill(place < bucket_count_ ? RoomInInbox() : RoomIn(FarListFor(time)));
    }
  }

  // The first event, or null. It is valid until the next call to anything but Ahead.
  const Event* Top() {
    top_is_early_ = false;
    return early_.empty() && cursor_ != end_ ? cursor_->event : FindTop();
  }
  // Removes the event that Top has just returned.
  void Pop() {
    --size_;
    if (top_is_early_) {
      PopEarly();
    } else {
      ++cursor_;
    }
  }

  // For prefetching, right after Pop: Ahead returns the events that are likely to run next. At
  // least kMostAhead can be read, because the last is repeated as padding. It returns null if the
  // popped event came from the heap, since the list has then not advanced.
  static constexpr std::size_t kMostAhead = 32;
  const SortItem* Ahead() const { return top_is_early_ ? nullptr : cursor_; }
  // How many events have been popped from the current bucket.
  std::size_t taken() const { return static_cast<std::size_t>(cursor_ - sorted_.data()); }

  // Removes and returns every event, in no order. O(n).
  DenseVector<Event> TakeAll();
  std::size_t size() const { return size_; }

 private:
  static constexpr std::size_t kBlockEvents = 16;

  // An unsorted list of events, in blocks that are all full but the last.
  struct BlockList {
    Event* next = nullptr;
    Event* end = nullptr;
    std::vector<Event*> blocks;

    std::size_t size() const {
      return blocks.size() * kBlockEvents - static_cast<std::size_t>(end - next);
    }
    // Visits the events in the order in which they were added. Blocks
    // are scattered in memory, so it prefetches them.
    template <class Visit>
    void ForEach(Visit visit) const {
      for (std::size_t i = 0; i < blocks.size(); ++i) {
        const Event* ahead = blocks[std::min(i + 3, blocks.size() - 1)];
#pragma GCC unroll 16
        for (std::size_t line = 0; line < kBlockEvents; ++line) Prefetch(ahead + line);
        for (const Event& event : std::span<const Event>(
                 blocks[i], i + 1 < blocks.size() ? blocks[i] + kBlockEvents : next)) {
          visit(event);
        }
      }
    }
    const Event& operator[](std::size_t i) const {
      return blocks[i / kBlockEvents][i % kBlockEvents];
    }
  };

  [[gnu::always_inline]] Event& RoomIn(BlockList& list) {
    if (list.next == list.end) [[unlikely]] {
      AddBlock(list);
    }
    Prefetch(list.next + 1);
    return *list.next++;
  }
  // Events bound for the rung collect in `inbox_` first. Finding an event's bucket is a chain of
  // dependent slow operations, which the processor can overlap when it does many together.
  [[gnu::always_inline]] Event& RoomInInbox() {
    if (in_inbox_ == inbox_.size()) EmptyInbox();
    return inbox_[in_inbox_++];
  }
  double PlaceOf(Time time) const { return (time - rung_start_) * buckets_per_time_; }
  void EmptyInbox();
  void Restart();
  void SplitLargeBucket();
  BlockList& FarListFor(Time time) {
    far_first_ = std::min(far_first_, time);
    far_last_ = std::max(far_last_, time);
    return far_;
  }
  void AddBlock(BlockList& list);
  void Release(BlockList& list);
  Event& RoomInHeap();
  void SiftUp();
  void PopEarly();
  const Event* FindTop();
  void LoadNextBucket();

  void BuildRung();
  Time FarMedian() const;

  std::size_t size_ = 0;

  BlockList current_;
  DenseVector<SortItem> sorted_;
  const SortItem* cursor_ = nullptr;
  const SortItem* end_ = nullptr;
  std::vector<Event> early_;
  bool top_is_early_ = false;
  std::size_t early_pushes_ = 0;

  // The remaining parts of a bucket that SplitLargeBucket has split, in reverse order.
  std::vector<BlockList> parts_;

  std::array<Event, 64> inbox_;
  std::size_t in_inbox_ = 0;
  std::vector<BlockList> rung_;
  Time rung_start_;
  double buckets_per_time_ = 1;
  // Doubles, so that Push compares without converting.
  double next_bucket_ = 0;
  double bucket_count_ = 0;

  BlockList far_;
  Time far_first_ = Time::Never();
  Time far_last_;

  EventSorter sorter_;
  Arena arena_;
  BlockPool pool_{arena_, kBlockEvents * sizeof(Event)};
};

}  // namespace pdesmas::detail
