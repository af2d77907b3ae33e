#pragma once

#include <array>
#include <vector>

#include "ssv/spaces/cell_store.h"
#include "ssv/spaces/range_filter.h"

namespace pdesmas::detail {

// Precomputes range reads. Where cycles run in order of place, the agents that follow a reader in
// its cell will most likely read the same range around themselves. They share their candidates, and
// filtering for several in one pass shares the loads and the branches too.
class GroupedReads {
 public:
  // The next precomputed answer, if it is for exactly this read. It stays valid to the end of the
  // cycle.
  bool Take(const Store* wanted, const Region& region, const Key& key, Matches& answer) {
    if (next_ == size_ || space_ != wanted) return false;
    const Probe& probe = probes_[next_];
    if (probe.skip != key.agent || version_ != space_->version() || shape_ != region.shape ||
        (Difference(probe, region, 0) | Difference(probe, region, 1) |
         Difference(probe, region, 2)) != 0)
      return false;
    const Slot* const slots = found_.data() + next_++ * room_;
    answer = {&space_->entries(), slots, static_cast<std::size_t>(probe.next - slots), wrap_};
    return true;
  }

  // Whether to start a new group at this read. A cycle gets at most one precomputed answer. If an
  // answer has gone unused, the next kRest reads are not grouped.
  bool Pays(const Key& key);

  // Takes the reader and those after it in its cell as the group, and sets `box` around all their
  // ranges. Returns false if the reader is not there.
  bool Choose(const CellStore& space, CellIndex cell, const Region& region, AgentId reader,
              Region& box);
  // Computes the group's answers from `candidates`, the present entries of that box.
  void Precompute(const CellStore& space, const Candidates& candidates, VectorFilter filter,
                  const FilterQuery& query);

 private:
  static constexpr std::uint32_t kRest = 16;
  // The answers of more would not stay in the cache.
  static constexpr std::size_t kMostReaders = 32;

  std::uint64_t Difference(const Probe& probe, const Region& region, std::size_t axis) const {
    const auto bits = [](double number) { return std::bit_cast<std::uint64_t>(number); };
    return (bits(probe.centre[axis]) ^ bits(region.centre[axis])) |
           (bits(reach_[axis]) ^ bits(region.reach[axis]));
  }

  const CellStore* space_ = nullptr;
  std::uint64_t version_ = 0;
  Coordinates reach_{};
  Region::Shape shape_{};
  const Geometry* wrap_ = nullptr;
  std::size_t chosen_ = 0;
  std::size_t next_ = 0;
  std::size_t size_ = 0;
  std::uint32_t rest_ = 0;
  std::array<Probe, kMostReaders> probes_{};
  // Each reader has `room_` of `found_`.
  std::size_t room_ = 0;
  std::vector<Slot> found_;
};

}  // namespace pdesmas::detail
