#include "timewarp/history.h"

#include <algorithm>
#include <new>

namespace pdesmas::detail {

// Place 0 is never used, so that Link::kNone finds nothing.
History::History(std::size_t chunk_size) : chunk_size_(chunk_size), places_(1) {}

History::~History() {
  for (Chunk& chunk : live_) Empty(chunk);
}

// If an allocation fails, the history stays usable, since the worker goes on after a failed cycle.
void History::Open(std::size_t size) {
  if (used_ > 0) newest_->bytes += used_;
  bytes_ += used_;
  if (spare_.empty()) {
    if (places_.size() > kPlaceMask) throw std::bad_alloc();
    Chunk chunk;
    chunk.place = static_cast<std::uint32_t>(places_.size());
    chunk.data = arena_.Allocate(chunk_size_);
    places_.emplace_back();
    spare_.push_back(std::move(chunk));
  }
  std::byte* data = size > chunk_size_ ? spare_.back().oversized.Extend(size) : spare_.back().data;
  newest_ = &live_.emplace_back(std::move(spare_.back()));
  spare_.pop_back();
  room_ = std::max(size, chunk_size_);
  newest_data_ = data;
  Unpoison(newest_->data, chunk_size_);
  newest_->latest = Key{};
  Place& place = places_[newest_->place];
  place.data = newest_data_;
  newest_link_ = std::uint64_t{place.generation} << kGenerationShift | std::uint64_t{newest_->place}
                                                                           << kOffsetBits;
  used_ = 0;
}

void History::Empty(Chunk& chunk) {
  for (const Object& object : chunk.objects) object.destroy(object.address);
  chunk.objects.clear();
  cycles_ -= std::exchange(chunk.cycles, 0);
  bytes_ -= std::exchange(chunk.bytes, 0);
  std::uint32_t& generation = places_[chunk.place].generation;
  generation = std::max(generation + 1, 1U);
  chunk.oversized = Buffer();
  Poison(chunk.data, chunk_size_);
}

Time History::latest_time() const {
  Time latest(-1);
  for (const Chunk& chunk : live_) latest = std::max(latest, chunk.latest.time);
  return latest;
}

void History::Clear() {
  Collect(Key::Last());
  for (const Chunk& chunk : spare_) ReleasePages(chunk.data, chunk_size_);
}

void History::Collect(const Key& gvt) {
  if (live_.empty()) return;
  if (live_.back().latest < gvt) room_ = used_ = 0;
  std::size_t kept = 0;
  for (Chunk& chunk : live_) {
    if (chunk.latest < gvt) {
      Empty(chunk);
      spare_.push_back(std::move(chunk));
    } else if (Chunk& to = live_[kept++]; &to != &chunk) {
      to = std::move(chunk);
    }
  }
  live_.resize(kept);
  newest_ = live_.empty() ? nullptr : &live_.back();
}

}  // namespace pdesmas::detail
