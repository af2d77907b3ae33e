// Range reads where other simulators have had faults: positions on, or a rounding error from, an
// edge or a cell border; and a radius of half the torus or more.
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <map>

#include "core/math/random.h"
#include "ssv/spaces/cell_store.h"
#include "ssv/spaces/range_filter.h"

namespace pdesmas::detail {
namespace {

using Found = std::vector<std::pair<AgentId, Coordinates>>;

class AwkwardSpace {
 public:
  explicit AwkwardSpace(std::uint64_t seed) : random_(OriginKey(seed)) {
    for (std::uint64_t id = 0; id < 150; ++id) {
      const Coordinates position = geometry_.Confined(AwkwardPoint());
      EXPECT_TRUE(geometry_.Inside(position)) << geometry_.Format(position);
      alignas(kAlignment) std::array<std::byte, 64> entry{};
      layout_.SetPosition(layout_.Start(entry.data(), {AgentId{id}, {}}), position);
      store_.Overwrite({lattice_.CellOf(position), id}, {entry.data(), layout_.size()});
      positions_[{lattice_.CellOf(position), AgentId{id}}] = position;
    }
  }

  Region AwkwardRegion() {
    const double reach = random_.Chance(0.8) ? Nudged(lattice_.side(0) * random_.Below(3))
                                             : geometry_.extent[0] * 0.5 * (1 + random_.Below(3));
    const Coordinates centre = AwkwardPoint();
    return {geometry_.torus ? geometry_.Confined(centre) : centre,
            {std::abs(reach), std::abs(reach), std::abs(reach)},
            random_.Chance(0.5) ? Region::Shape::kBall : Region::Shape::kBox};
  }

  Found ByBruteForce(const Region& region) const {
    Found found;
    for (const auto& [name, position] : positions_) {
      const Coordinates offset = geometry_.Offset(region.centre, position);
      if (name.second != kSelf && Geometry::Covers(region, offset))
        found.emplace_back(name.second, offset);
    }
    return found;
  }

  Found ByIndex(const Region& region, VectorFilter filter) const {
    const Lattice::Cover cover = lattice_.CoverOf(region);
    Slots entries{};
    Probe probe{region.centre, kSelf, entries.data()};
    filter({store_.entries(), geometry_, region, cover.wraps}, CandidatesIn(cover), {&probe, 1});
    return WithOffsets({entries.data(), probe.next}, region, cover.wraps);
  }

  // The regions differ in their centres alone.
  std::vector<Found> AsGroup(const std::vector<Region>& regions, VectorFilter filter) const {
    const Region everywhere{{}, geometry_.extent, Region::Shape::kBox};
    std::vector<Slots> entries(regions.size());
    std::vector<Probe> probes(regions.size());
    for (std::size_t i = 0; i < regions.size(); ++i)
      probes[i] = {regions[i].centre, kSelf, entries[i].data()};
    filter({store_.entries(), geometry_, regions[0], geometry_.torus},
           CandidatesIn(lattice_.CoverOf(everywhere)), probes);
    std::vector<Found> found(regions.size());
    for (std::size_t i = 0; i < regions.size(); ++i)
      found[i] = WithOffsets({entries[i].data(), probes[i].next}, regions[i], geometry_.torus);
    return found;
  }

 private:
  using Slots = std::array<Slot, 200>;
  static constexpr AgentId kSelf{7};

  Candidates CandidatesIn(const Lattice::Cover& cover) const {
    Candidates candidates;
    candidates.Gather(store_, lattice_, cover, true);
    return candidates;
  }

  Found WithOffsets(std::span<Slot> slots, const Region& region, bool wraps) const {
    Geometry plain = geometry_;
    plain.torus = wraps;
    Found found;
    for (const Slot slot : slots) {
      found.emplace_back(store_.entries().IdOf(slot),
                         plain.Offset(region.centre, store_.entries().PositionOf(slot)));
    }
    return found;
  }

  double Nudged(double x) {
    const int way = random_.Below(3);
    return way == 0 ? x : std::nextafter(x, way == 1 ? HUGE_VAL : -HUGE_VAL);
  }

  Geometry AnyGeometry() {
    const double side = random_.Uniform(0.1, 10);
    const bool flat = random_.Chance(0.6);
    return {flat ? 2 : 3, {side, side, flat ? 1 : side}, random_.Chance(0.6), false};
  }

  Coordinates AwkwardPoint() {
    Coordinates point{};
    for (std::size_t axis = 0; axis < layout_.dimensions(); ++axis) {
      const double border = lattice_.side(axis) * (random_.Below(bands_ + 3) - 1);
      point[axis] =
          random_.Chance(0.8) ? Nudged(border) : random_.Uniform(0, geometry_.extent[axis]);
    }
    return point;
  }

  Random random_;
  Geometry geometry_ = AnyGeometry();
  int bands_ = 1 + random_.Below(7);
  Lattice lattice_{geometry_, geometry_.extent[0] / bands_, 4096};
  StoreSpec spec_{.name = "space", .type = StoreType::kSpace, .geometry = geometry_};
  EntryLayout layout_ = spec_.layout();
  History history_;
  MechanismCounts mechanisms_;
  Team team_{Team::Options()};
  CellStore store_{{history_,
                    mechanisms_,
                    team_,
                    Density::kSparse,
                    {.entries_in_a_row = 1 + random_.Below(40U)}},
                   spec_,
                   lattice_};
  std::map<std::pair<CellIndex, AgentId>, Coordinates> positions_;
};

// The portable filter, and one for each instruction set that this processor has.
std::vector<VectorFilter> AvailableFilters() {
  std::vector<VectorFilter> filters = {PortableFilter()};
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    filters.push_back(FastestFilter());
  }
  hwy::SetSupportedTargetsForTest(0);
  return filters;
}

TEST(RangeReads, FindExactlyWhatBruteForceDoesWithEveryInstructionSet) {
  const std::vector<VectorFilter> filters = AvailableFilters();
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    AwkwardSpace space(seed);
    for (int query = 0; query < 40; ++query) {
      const Region region = space.AwkwardRegion();
      const Found expected = space.ByBruteForce(region);

      for (const VectorFilter& filter : filters)
        ASSERT_EQ(space.ByIndex(region, filter), expected) << seed;
    }
  }
}

TEST(RangeReads, GiveEachOfAGroupWhatBruteForceDoes) {
  for (std::uint64_t seed = 0; seed < 500; ++seed) {
    AwkwardSpace space(seed);
    std::vector<Region> regions(1 + seed % 9, space.AwkwardRegion());
    std::vector<Found> expected;
    for (Region& region : regions) {
      region.centre = space.AwkwardRegion().centre;
      expected.push_back(space.ByBruteForce(region));
    }
    for (const VectorFilter& filter : AvailableFilters())
      ASSERT_EQ(space.AsGroup(regions, filter), expected) << seed;
  }
}

}  // namespace
}  // namespace pdesmas::detail
