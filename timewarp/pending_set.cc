#include "timewarp/pending_set.h"

#include <algorithm>
#include <cmath>

namespace pdesmas::detail {
namespace {

constexpr double kFewestInBucket = 8;
constexpr double kMostInBucket = 256;
// The rung reaches this many times as far as the median event, so few events are moved twice.
constexpr double kRungReach = 32;
constexpr std::size_t kEarlyPushesAllowed = 1024;
constexpr std::size_t kMedianSample = 63;

}  // namespace

void PendingSet::AddBlock(Pile& pile) {
  pile.next = pile.blocks.emplace_back(reinterpret_cast<Event*>(pool_.Take()));
  pile.end = pile.next + kBlockEvents;
}

void PendingSet::Release(Pile& pile) {
  // In reverse, so that the pool hands them out again in their old order.
  for (; !pile.blocks.empty(); pile.blocks.pop_back()) {
    pool_.Give(reinterpret_cast<std::byte*>(pile.blocks.back()));
  }
  pile.next = pile.end = nullptr;
}

Event& PendingSet::RoomInHeap() {
  ++early_pushes_;
  return early_.emplace_back();
}

void PendingSet::SiftUp() {
  std::ranges::push_heap(early_, [this](auto& a, auto& b) { return order_.RunsBefore(b, a); });
}

void PendingSet::PopEarly() {
  std::ranges::pop_heap(early_, [this](auto& a, auto& b) { return order_.RunsBefore(b, a); });
  early_.pop_back();
}

const Event* PendingSet::FindTop() {
  if (size_ == 0) return nullptr;
  // The heap's traffic has paid for a rung that fits better.
  if (early_pushes_ > size_ + kEarlyPushesAllowed) {
    for (const Event& event : TakeAll()) Push(event);
  }
  while (early_.empty() && cursor_ == sorted_.size()) LoadNextBucket();
  top_is_early_ = !early_.empty() && (cursor_ == sorted_.size() ||
                                      order_.RunsBefore(early_.front(), *sorted_[cursor_].event));
  return top_is_early_ ? early_.data() : sorted_[cursor_].event;
}

void PendingSet::LoadNextBucket() {
  Release(current_);
  if (next_bucket_ == bucket_count_) CutRung();
  std::swap(current_, rung_[static_cast<std::size_t>(next_bucket_++)]);
  sorted_.resize(current_.size());
  for (std::size_t i = 0; i < sorted_.size(); ++i) sorted_[i] = EventSorter::ItemFor(current_[i]);
  order_.Refresh();
  sorter_.Sort(sorted_);
  cursor_ = 0;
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

void PendingSet::CutRung() {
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
  Release(current_);
}

std::vector<Event> PendingSet::TakeAll() {
  std::vector<Event> events = std::exchange(early_, {});
  events.reserve(size_);
  for (; cursor_ < sorted_.size(); ++cursor_) events.push_back(*sorted_[cursor_].event);
  const auto take = [&](Pile& pile) {
    for (std::size_t i = 0; i < pile.size(); ++i) events.push_back(pile[i]);
    Release(pile);
  };
  std::ranges::for_each(rung_, take);
  take(far_);
  size_ = early_pushes_ = 0;
  rung_start_ = far_last_ = Time(0);
  far_first_ = Time::Never();
  next_bucket_ = bucket_count_ = 0;
  return events;
}

}  // namespace pdesmas::detail
