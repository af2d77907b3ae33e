#include "timewarp/pending_set.h"

#include <algorithm>
#include <cmath>

namespace pdesmas::detail {
namespace {

constexpr double kFewestInBucket = 8;
constexpr double kMostInBucket = 256;
// The rung spans this many times the distance from the first event to the median one, so few events
// are moved twice.
constexpr double kRungReach = 32;
constexpr std::size_t kEarlyPushesAllowed = 1024;
constexpr std::size_t kMedianSample = 63;
constexpr std::size_t kLargeBucket = 4096;
constexpr std::size_t kMostStagesInACrowd = 4;
constexpr int kMostPartBits = 9;

constexpr auto kLater = [](const Event& a, const Event& b) { return b.key < a.key; };

}  // namespace

void PendingSet::AddBlock(BlockList& list) {
  list.next = list.blocks.emplace_back(reinterpret_cast<Event*>(pool_.Take()));
  list.end = list.next + kBlockEvents;
}

void PendingSet::Release(BlockList& list) {
  // Blocks are returned in reverse, so that the pool hands them out again in their old order.
  for (; !list.blocks.empty(); list.blocks.pop_back()) {
    pool_.Give(reinterpret_cast<std::byte*>(list.blocks.back()));
  }
  list.next = list.end = nullptr;
}

Event& PendingSet::RoomInHeap() {
  ++early_pushes_;
  return early_.emplace_back();
}

void PendingSet::SiftUp() { std::ranges::push_heap(early_, kLater); }

void PendingSet::PopEarly() {
  std::ranges::pop_heap(early_, kLater);
  early_.pop_back();
}

void PendingSet::Restart() {
  for (const Event& event : TakeAll()) Push(event);
}

void PendingSet::PrepareFor(std::size_t events) {
  if (static_cast<double>(events) > kFewestInBucket && 4 * events > size_) Restart();
}

const Event* PendingSet::FindTop() {
  if (size_ == 0) return nullptr;
  // Many pushes through the heap mean that the rung fits badly. By now they outnumber the events,
  // so the cost of rebuilding it is amortised.
  if (early_pushes_ > size_ + kEarlyPushesAllowed) Restart();
  while (cursor_ == end_ && (early_.empty() || !parts_.empty())) LoadNextBucket();
  top_is_early_ = !early_.empty() && (cursor_ == end_ || early_.front().key < cursor_->event->key);
  return top_is_early_ ? early_.data() : cursor_->event;
}

void PendingSet::EmptyInbox() {
  for (const Event& event : std::span(inbox_).first(std::exchange(in_inbox_, 0))) {
    RoomIn(rung_[static_cast<std::size_t>(static_cast<std::int64_t>(PlaceOf(event.key.time)))]) =
        event;
  }
}

// Tie-breaks are random, so a large bucket whose events share a few stages would be read all over
// memory. This splits it, by stage and by the tie-break's top bits, into parts that fit in the
// cache.
void PendingSet::SplitLargeBucket() {
  std::vector<Key> stages(kMedianSample);
  for (std::size_t i = 0; i < stages.size(); ++i)
    stages[i] = current_[i * current_.size() / stages.size()].key.StageStart();
  std::sort(stages.begin(), stages.end());
  stages.erase(std::ranges::unique(stages).begin(), stages.end());
  if (stages.size() > kMostStagesInACrowd) return;
  const int bits =
      std::min(kMostPartBits, static_cast<int>(std::bit_width(current_.size() / kLargeBucket)) + 1);
  // Each sampled stage has an extra part before it, for events of stages that the sample missed.
  const std::size_t stride = (std::size_t{1} << bits) + 1;
  parts_.resize(stages.size() * stride + 1);
  std::size_t dealt = 0;
  Key last = Key::Last();
  BlockList* first_part = nullptr;
  bool sampled = false;
  current_.ForEach([&](const Event& event) {
    if (!event.key.SameStage(last)) [[unlikely]] {
      last = event.key.StageStart();
      const auto stage = std::lower_bound(stages.begin(), stages.end(), last);
      sampled = stage != stages.end() && *stage == last;
      first_part = &parts_[static_cast<std::size_t>(stage - stages.begin()) * stride];
    }
    RoomIn(first_part[sampled ? 1 + (event.key.tie >> (64 - bits)) : 0]) = event;
    // Each block is reused at once, while it is in the cache.
    if (++dealt % kBlockEvents == 0)
      pool_.Give(reinterpret_cast<std::byte*>(current_.blocks[dealt / kBlockEvents - 1]));
  });
  if (dealt % kBlockEvents != 0) pool_.Give(reinterpret_cast<std::byte*>(current_.blocks.back()));
  current_ = {};
  std::ranges::reverse(parts_);
}

void PendingSet::LoadNextBucket() {
  Release(current_);
  if (parts_.empty()) {
    EmptyInbox();
    if (next_bucket_ == bucket_count_) BuildRung();
    std::swap(current_, rung_[static_cast<std::size_t>(next_bucket_++)]);

    if (current_.size() > kLargeBucket) SplitLargeBucket();
  }
  if (!parts_.empty()) {
    current_ = std::move(parts_.back());
    parts_.pop_back();
  }
  const std::size_t count = current_.size();
  if (count == 0) return;
  if (sorted_.size() < count + kMostAhead) sorted_.resize(count + kMostAhead);
  const std::span items(sorted_.data(), count);
  SortItem* next = items.data();
  current_.ForEach([&](const Event& event) { *next++ = EventSorter::ItemFor(event); });
  sorter_.Sort(items);
  std::fill_n(sorted_.data() + count, kMostAhead, items.back());
  cursor_ = items.data();
  end_ = cursor_ + count;
}

Time PendingSet::FarMedian() const {
  std::vector<Time> sample(std::min(far_.size(), kMedianSample));
  for (std::size_t i = 0; i < sample.size(); ++i) {
    sample[i] = far_[i * far_.size() / sample.size()].key.time;
  }
  const auto middle = sample.begin() + std::ssize(sample) / 2;
  std::ranges::nth_element(sample, middle);
  return *middle;
}

void PendingSet::BuildRung() {
  const auto count = static_cast<double>(far_.size());
  const double buckets_to_median =
      count / 2 / std::clamp(count / 16, kFewestInBucket, kMostInBucket);
  const double span = FarMedian() - far_first_;
  // When most events share the first time, the rung is one bucket that holds that time alone.
  constexpr double kLargest = std::numeric_limits<double>::max();
  buckets_per_time_ = span > 0 ? std::min(buckets_to_median / span, kLargest) : kLargest;
  bucket_count_ = span > 0 ? std::ceil(kRungReach * buckets_to_median) : 1;
  rung_.resize(std::max(rung_.size(), static_cast<std::size_t>(bucket_count_)));
  rung_start_ = far_first_;
  next_bucket_ = 0;
  early_pushes_ = 0;

  const bool one_time = far_first_ == far_last_;
  far_first_ = Time::Never();
  far_last_ = Time(0);
  std::swap(far_, one_time ? rung_[0] : current_);
  size_ -= current_.size();
  for (std::size_t i = 0; i < current_.size(); ++i) Push(current_[i]);
  EmptyInbox();
  Release(current_);
}

DenseVector<Event> PendingSet::TakeAll() {
  DenseVector<Event> events;
  events.reserve(size_);
  events.assign(early_.begin(), early_.end());
  early_.clear();
  for (; cursor_ != end_; ++cursor_) events.push_back(*cursor_->event);
  const auto take = [&](BlockList& list) {
    for (std::size_t i = 0; i < list.size(); ++i) events.push_back(list[i]);
    Release(list);
  };
  EmptyInbox();
  std::ranges::for_each(rung_, take);
  std::ranges::for_each(parts_, take);
  parts_.clear();
  take(far_);
  size_ = early_pushes_ = 0;
  rung_start_ = far_last_ = Time(0);
  far_first_ = Time::Never();
  next_bucket_ = bucket_count_ = 0;
  return events;
}

}  // namespace pdesmas::detail
