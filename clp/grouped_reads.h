#pragma once

#include <Eigen/Core>
#include <vector>

#include "ssv/blocks/block_store.h"
#include "ssv/matches.h"

namespace pdesmas::detail {

// Precomputes range reads. Where cycles run in order of place, the agents that follow a reader in
// its cell will most likely read the same range around themselves. They share their candidates, and
// filtering for several in one pass shares the loads and the branches too.
class GroupedReads {
 public:
  // The next precomputed answer, if it is for exactly this read; otherwise null. The answer stays
  // valid to the end of the cycle.
  [[gnu::always_inline]] const Matches* Take(const Store* wanted, const Region& region,
                                             const Key& key) {
    if (next_ == size_ || space_ != wanted) return nullptr;
    const Probe& probe = probes_[next_];
    if (probe.skip != key.agent || version_ != space_->version() || shape_ != region.shape)
      return nullptr;
    const std::uint64_t difference = Difference(probe.centre, region, 0) |
                                     Difference(probe.centre, region, 1) |
                                     (solid_ ? Difference(probe.centre, region, 2) : 0);
    if (difference != 0) return nullptr;
    answer_.entries = found_.data() + next_++ * room_;
    answer_.count = static_cast<std::size_t>(probe.next - answer_.entries);
    return &answer_;
  }

  // Whether to start a new group at this read. A cycle gets at most one precomputed answer. If an
  // answer has gone unused, the next kRest reads are not grouped.
  bool Pays(const Key& key) {
    if (next_ > 0 && probes_[next_ - 1].skip == key.agent) return false;
    if (std::exchange(size_, next_) > next_) rest_ = kRest;
    if (rest_ == 0) return true;
    --rest_;
    return false;
  }

  // Takes the reader and those after it in `block` as the group, and sets `box` around all their
  // ranges. Returns false if the reader is not there.
  bool Choose(const BlockStore& space, const Block& block, const Region& region, AgentId reader,
              Region& box);

  // Computes the group's answers from `candidates`, the present entries of that box.
  void Precompute(const BlockStore& space, const Candidates& candidates, const VectorFilter& filter,
                  const FilterQuery& query);

 private:
  static constexpr std::uint32_t kRest = 16;
  // The answers of more would not stay in the cache.
  static constexpr std::size_t kMostReaders = 32;

  [[gnu::always_inline]] std::uint64_t Difference(const double* centre, const Region& region,
                                                  std::size_t axis) const {
    const auto bits = [](const double& number) {
      return LoadAs<std::uint64_t>(BytesOf(number).data());
    };
    return (bits(centre[axis]) ^ bits(region.centre[axis])) |
           (bits(reach_[axis]) ^ bits(region.reach[axis]));
  }

  const BlockStore* space_ = nullptr;
  std::uint64_t version_ = 0;
  Coordinates reach_{};
  Region::Shape shape_{};
  bool solid_ = false;

  std::size_t chosen_ = 0;
  std::size_t next_ = 0;
  std::size_t size_ = 0;
  std::uint32_t rest_ = 0;
  std::array<Probe, kMostReaders> probes_{};
  // Each reader has `room_` of `found_`.
  std::size_t room_ = 0;
  std::vector<const std::byte*> found_;
  Matches answer_;
};

[[gnu::always_inline]] inline bool GroupedReads::Choose(const BlockStore& space, const Block& block,
                                                        const Region& region, AgentId reader,
                                                        Region& box) {
  const std::size_t stride = space.layout().size();
  const auto is_reader = [&](std::size_t index) {
    return index < block.count && EntryLayout::Head(block.data + index * stride).id == reader;
  };
  const std::size_t first = is_reader(0) ? 0 : space.PlaceOf(block, reader);
  if (!is_reader(first)) return false;
  next_ = size_ = 0;
  chosen_ = std::min(kMostReaders, block.count - first);
  solid_ = space.layout().dimensions() == 3;
  const std::byte* member = block.data + first * stride;
  for (Probe& probe : std::span(probes_).first(chosen_)) {
    probe.centre = reinterpret_cast<const double*>(member + sizeof(EntryHead));
    probe.skip = EntryLayout::Head(member).id;
    member += stride;
  }
  // Two axes at a time, as GCC would branch on single numbers.
  const auto fit = [&](std::size_t axis) __attribute__((always_inline)) {
    Eigen::Array2d low = Eigen::Array2d::Map(probes_[0].centre + axis);
    Eigen::Array2d high = low;
    for (const Probe& probe : std::span(probes_).first(chosen_)) {
      low = low.min(Eigen::Array2d::Map(probe.centre + axis));
      high = high.max(Eigen::Array2d::Map(probe.centre + axis));
    }
    Eigen::Array2d::Map(&box.centre[axis]) = (low + high) / 2;
    Eigen::Array2d::Map(&box.reach[axis]) =
        (high - low) / 2 + Eigen::Array2d(region.reach[axis], region.reach[axis + 1]);
  };
  fit(0);
  if (solid_) fit(1);
  return true;
}

[[gnu::always_inline]] inline void GroupedReads::Precompute(const BlockStore& space,
                                                            const Candidates& candidates,
                                                            const VectorFilter& filter,
                                                            const FilterQuery& query) {
  room_ = (candidates.chunks().size() + 1) * kChunkSize;
  if (found_.size() < chosen_ * room_) found_.resize(2 * chosen_ * room_);
  for (std::size_t i = 0; i < chosen_; ++i) probes_[i].next = found_.data() + i * room_;
  filter(query, candidates, std::span(probes_).first(chosen_));
  answer_.wrap = query.wraps ? &query.geometry : nullptr;
  space_ = &space;
  version_ = space.version();
  reach_ = {query.region.reach[0], query.region.reach[1], query.region.reach[2]};
  shape_ = query.region.shape;
  size_ = chosen_;
}

}  // namespace pdesmas::detail
