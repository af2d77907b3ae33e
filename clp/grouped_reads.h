#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "ssv/entries/entry_store.h"
#include "ssv/entries/matches.h"

namespace pdesmas::detail {

// Precomputes range reads. Where cycles run in order of place, the agents that follow a reader in
// its cell will most likely read the same range around themselves. Filtering for a group of them in
// one pass shares the loads and the branches.
class GroupedReads {
 public:
  // The next precomputed answer, if it is for exactly this read; otherwise null. The answer stays
  // valid to the end of the cycle.
  [[gnu::always_inline]] const Matches* Take(const Store* wanted, const Region& region,
                                             const Key& key) {
    if (next_ == size_ || space_ != wanted) return nullptr;
    const Probe& probe = probes_[next_];
    if (probe.skip != key.agent || version_ != space_->version() || !instant_.SameInstant(key) ||
        shape_ != region.shape)
      return nullptr;
    const std::uint64_t difference = Difference(probe.centre, region, 0) |
                                     Difference(probe.centre, region, 1) |
                                     (solid_ ? Difference(probe.centre, region, 2) : 0);
    return difference == 0 ? &answers_[next_++] : nullptr;
  }

  // Whether to start a new group at this read. A cycle gets at most one precomputed answer. If an
  // answer has gone unused, the next kRest reads are not grouped.
  bool Pays(const Key& key) {
    if (next_ > 0 && probes_[next_ - 1].skip == key.agent && instant_.SameInstant(key))
      return false;
    if (std::exchange(size_, next_) > next_) rest_ = kRest;
    if (rest_ == 0) return true;
    --rest_;
    return false;
  }

  // Takes the reader and those after it in `block` as the group, and sets `box` around all their
  // ranges. Returns false if the reader is not there.
  bool Choose(const EntryStore& space, const Block& block, const Region& region, AgentId reader,
              Region& box);
  // Computes the group's answers from `candidates`, the present entries of that box.
  void Precompute(const EntryStore& space, const Candidates& candidates, const VectorFilter& filter,
                  const FilterQuery& query, const Key& key);

 private:
  static constexpr std::uint32_t kRest = 16;

  [[gnu::always_inline]] std::uint64_t Difference(const double* centre, const Region& region,
                                                  std::size_t axis) const {
    const auto bits = [](const double& number) {
      return LoadAs<std::uint64_t>(BytesOf(number).data());
    };
    return (bits(centre[axis]) ^ bits(region.centre[axis])) |
           (bits(reach_[axis]) ^ bits(region.reach[axis]));
  }

  const EntryStore* space_ = nullptr;
  std::uint64_t version_ = 0;
  Key instant_;
  Coordinates reach_{};
  Region::Shape shape_{};
  bool solid_ = false;
  std::size_t chosen_ = 0;
  // Where in its block the group ends.
  std::size_t end_ = 0;
  std::size_t next_ = 0;
  std::size_t size_ = 0;
  std::uint32_t rest_ = 0;
  std::array<Probe, kGroupSize> probes_{};
  std::array<Matches, kGroupSize> answers_{};
  std::vector<const std::byte*> found_;
};

[[gnu::always_inline]] inline bool GroupedReads::Choose(const EntryStore& space, const Block& block,
                                                        const Region& region, AgentId reader,
                                                        Region& box) {
  const std::size_t stride = space.layout().size();
  const auto entry = [&, data = block.data](std::size_t index) { return data + index * stride; };
  const auto is_reader = [&](std::size_t index) {
    return index < block.count && EntryLayout::Head(entry(index)).id == reader;
  };
  // A crowded cell takes several groups, each from where the last one ended.
  const std::size_t first = is_reader(end_) ? end_ : space.PlaceOf(block, reader);
  if (!is_reader(first)) return false;
  const std::size_t last = block.count - 1;
  next_ = size_ = 0;
  chosen_ = std::min(kGroupSize, block.count - first);
  end_ = first + kGroupSize > last ? 0 : first + kGroupSize;
  solid_ = space.layout().dimensions() == 3;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < kGroupSize; ++i) {
    const std::byte* member = entry(std::min(first + i, last));
    probes_[i].centre = reinterpret_cast<const double*>(member + sizeof(EntryHead));
    probes_[i].skip = EntryLayout::Head(member).id;
  }
  // Two axes at a time, as GCC would branch on single numbers.
  const auto fit = [&](std::size_t axis) __attribute__((always_inline)) {
    static_assert(kGroupSize == 4);
    const auto at = [&](std::size_t i) { return Eigen::Array2d::Map(probes_[i].centre + axis); };
    const Eigen::Array2d low = at(0).min(at(1)).min(at(2).min(at(3)));
    const Eigen::Array2d high = at(0).max(at(1)).max(at(2).max(at(3)));
    Eigen::Array2d::Map(&box.centre[axis]) = (low + high) / 2;
    Eigen::Array2d::Map(&box.reach[axis]) =
        (high - low) / 2 + Eigen::Array2d(region.reach[axis], region.reach[axis + 1]);
  };
  fit(0);
  if (solid_) fit(1);
  return true;
}

[[gnu::always_inline]] inline void GroupedReads::Precompute(const EntryStore& space,
                                                            const Candidates& candidates,
                                                            const VectorFilter& filter,
                                                            const FilterQuery& query,
                                                            const Key& key) {
  const std::size_t room = (candidates.chunks().size() + 1) * kChunkSize;
  if (found_.size() < kGroupSize * room) found_.resize(2 * kGroupSize * room);
  const Geometry* wrap = query.wraps ? &query.geometry : nullptr;
  const std::byte** found = found_.data();
#pragma GCC unroll 4
  for (std::size_t i = 0; i < kGroupSize; ++i) {
    answers_[i].entries = probes_[i].next = found + i * room;
    answers_[i].wrap = wrap;
  }
  filter.group(query, candidates, probes_.data());
#pragma GCC unroll 4
  for (std::size_t i = 0; i < kGroupSize; ++i)
    answers_[i].count = static_cast<std::size_t>(probes_[i].next - answers_[i].entries);
  space_ = &space;
  version_ = space.version();
  instant_.time = key.time;
  instant_.stage = key.stage;
  reach_ = {query.region.reach[0], query.region.reach[1], query.region.reach[2]};
  shape_ = query.region.shape;
  size_ = chosen_;
}

}  // namespace pdesmas::detail
