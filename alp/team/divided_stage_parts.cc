// How a stage is divided into portions.
#include <numeric>

#include "alp/team/divided_stage.h"

namespace pdesmas::detail {
namespace {

std::size_t LongestAxis(const Geometry& shape) {
  std::size_t longest = 0;
  for (std::size_t axis = 1; axis < static_cast<std::size_t>(shape.dimensions); ++axis)
    longest = shape.extent[axis] >= shape.extent[longest] ? axis : longest;
  return longest;
}

// No two stripes may touch the same cell of a continuous space, or the same list of a grid.
double GapBetweenStripes(const Partition& partition, const Geometry& shape, std::size_t axis) {
  double gap = 0;
  for (const Shard& shard : partition.shards()) {
    if (shard.spec.type != StoreType::kSpace || shard.spec.deferred ||
        !shard.spec.geometry.SameShape(shape))
      continue;
    gap = std::max(gap, shard.spec.geometry.grid ? (1 << shard.grid().lists().shift) - 1
                                                 : 1.01 * shard.lattice.side(axis));
  }
  return gap;
}

}  // namespace

// In a narrow stripe most cycles would be put off.
std::size_t DividedStage::MostStripes() const {
  if (stage_.tickets.empty()) return 0;
  const std::size_t kind = stage_.AddressOf(stage_.tickets.back()).kind;
  const Reach& reach = worker_.reach.Allowed(kind);
  if (!worker_.definition.kinds[kind].reach) return 0;
  const Geometry& shape = worker_.agents.layout(kind).space->geometry;
  const double width = worker_.plan.thresholds.reaches_in_a_stripe *
                       (std::max(reach.reads, reach.writes) + reach.writes + 2 * reach.pushed);
  return std::isfinite(width) ? static_cast<std::size_t>(std::min<double>(
                                    worker_.team.size(), shape.extent[LongestAxis(shape)] / width))
                              : 0;
}

// Heavy cycles get more portions than threads, as chance may make one much heavier than another.
bool DividedStage::Start(std::uint32_t threads, Pace& pace) {
  constexpr Seconds kHeavyCycle{2e-6};
  constexpr std::size_t kPortionsOfHeavyCycles = 8;
  const bool by_place = worker_.definition.CyclesCommute();
  const std::size_t count =
      by_place ? threads * (pace.governor.cost() > kHeavyCycle ? kPortionsOfHeavyCycles : 1)
               : std::min<std::size_t>(threads, MostStripes());
  if (count < 2 || stage_.tickets.empty()) return false;
  pace_ = &pace;
  count_ = count;
  threads_ = std::min(threads, static_cast<std::uint32_t>(count));
  first_wave_ = true;
  if (portions_.size() < count) portions_.resize(count);
  Trim(count);
  if (pace.shares.size() != count) pace.shares.assign(count, 1);
  shares_ = pace.shares;
  if (!by_place) return DivideIntoStripes(true);
  DivideByPlace();
  return true;
}

// A thread that is slower, or has heavier cycles, gets fewer of the next stage's.
void DividedStage::Rebalance() {
  constexpr double kMostChange = 1.25;
  constexpr double kDamping = 0.4;
  constexpr double kMostUneven = 16;
  if (!first_wave_ || count_ != threads_ || worker_.team.forced()) return;
  Seconds mean{};
  for (const auto& portion : portions()) mean += portion->busy / static_cast<double>(count_);
  for (std::size_t i = 0; i < count_; ++i) {
    const double change = std::clamp(mean / portions_[i]->busy, 1 / kMostChange, kMostChange);
    pace_->shares[i] *= std::pow(change, kDamping);
  }
  const double most = std::ranges::max(pace_->shares);
  for (double& share : pace_->shares) share = std::max(share / most, 1 / kMostUneven);
}

std::size_t DividedStage::FirstTicketOf(std::size_t portion) const {
  const auto sum = [&](std::size_t end) {
    return std::accumulate(&shares_[0], &shares_[0] + end, 0.0);
  };
  return static_cast<std::size_t>(sum(portion) / sum(count_) *
                                  static_cast<double>(stage_.tickets.size()));
}

// The places at which all portions but the first begin, from a sample of the tickets.
template <class PlaceOf>
auto DividedStage::EvenCuts(PlaceOf place_of) const {
  constexpr std::size_t kSampleForAPortion = 128;
  const std::size_t size = stage_.tickets.size();
  const std::size_t step = 1 + size / (kSampleForAPortion * count_);
  for (std::size_t i = 0; i < size; i += step) Prefetch(&stage_.RecordOf(stage_.tickets[i]));
  std::vector<decltype(place_of(Ticket()))> sample;
  for (std::size_t i = 0; i < size; i += step) sample.push_back(place_of(stage_.tickets[i]));
  std::ranges::sort(sample);
  decltype(sample) cuts;
  for (std::size_t i = 1; i < count_; ++i)
    cuts.push_back(sample[std::min(FirstTicketOf(i) / step, sample.size() - 1)]);
  return cuts;
}

// The last stage has left the tickets nearly in order of place. So each portion goes through those
// that are likely to be its own. A void one is dropped, as another portion may reuse its record.
template <class Place, class PlaceOf>
void DividedStage::Deal(const std::vector<Place>& cuts, PlaceOf place_of) {
  const bool may_be_void = worker_.agents.freed() > 0;
  const bool needs_records =
      may_be_void || std::ranges::any_of(worker_.definition.stores, &StoreSpec::spatial);
  ForEachPortion([&](Portion& portion, std::size_t index) {
    const std::size_t first = FirstTicketOf(index);
    const auto tickets = std::span(stage_.tickets).subspan(first, FirstTicketOf(index + 1) - first);
    const Place low = index > 0 ? cuts[index - 1] : std::numeric_limits<Place>::lowest();
    const Place high = index < cuts.size() ? cuts[index] : std::numeric_limits<Place>::max();
    portion.strays.resize(count_);
    for (std::vector<Ticket>& strays : portion.strays) strays.clear();
    Tickets& own = portion.stage.tickets;
    own.clear();
    own.resize(tickets.size());
    Ticket* kept = own.data();
    for (std::size_t i = 0; i < tickets.size(); ++i) {
      if (needs_records) stage_.PrefetchAhead(tickets, i);
      if (may_be_void && stage_.AgentOf(tickets[i]) == nullptr) continue;
      if (const Place place = place_of(tickets[i]); place >= low && place < high) {
        *kept++ = tickets[i];
      } else {
        portion.strays[std::ranges::upper_bound(cuts, place) - cuts.begin()].push_back(tickets[i]);
      }
    }
    own.resize(static_cast<std::size_t>(kept - own.data()));
  });
}

void DividedStage::Gather(Portion& portion, std::size_t index) {
  Tickets& own = portion.stage.tickets;
  for (const auto& other : portions())
    own.insert(own.end(), other->strays[index].begin(), other->strays[index].end());
  portion.stage.key = stage_.key;
  portion.stage.kinds.clear();
  portion.desk.patterns.Merge(worker_.patterns);
  portion.cycle.CloseViews();
  portion.busy = {};
}

void DividedStage::DivideByPlace() {
  const auto place_of = [this](const Ticket& ticket) {
    return StageOrder::PlaceOf(stage_, ticket);
  };
  Deal(EvenCuts(place_of), place_of);
  ForEachPortion([&](Portion& portion, std::size_t index) {
    Gather(portion, index);
    portion.order.ByPlace(portion.stage);
    portion.runner.Begin(portion.stage.tickets.size(), CycleOrder::kByPlace);
  });
  worker_.mechanisms.Count(Mechanism::kDividedByPlace);
  worker_.SplitPools(count_, stage_.tickets.size() / count_);
}

Box DividedStage::StripeOf(std::size_t portion) const {
  const double margin = std::ceil(GapBetweenStripes(worker_.clp.partition, *shape_, axis_) / 2);
  const auto inside = [&](std::size_t cut, double towards) {
    const bool at_wall = !shape_->torus && cut % count_ == 0;
    return cuts_[cut] + (at_wall ? 0 : towards * margin);
  };
  Box stripe{{}, shape_->extent};
  stripe.low[axis_] = inside(portion, 1);
  stripe.high[axis_] = inside(portion + 1, -1);
  return stripe;
}

bool DividedStage::DivideIntoStripes(bool first_wave) {
  if (first_wave) {
    shape_ = &worker_.agents.layout(stage_.AddressOf(stage_.tickets.back()).kind).space->geometry;
    axis_ = LongestAxis(*shape_);
  }
  const double extent = shape_->extent[axis_];
  const auto along = [&](const Ticket& ticket) {
    return stage_.PositionOf(stage_.RecordOf(ticket))[axis_];
  };
  if (first_wave) {
    cuts_ = EvenCuts(along);
    cuts_.insert(cuts_.begin(), 0);
  } else {
    for (std::size_t i = 0; i < count_; ++i) cuts_[i] = (cuts_[i] + cuts_[i + 1]) / 2;
    cuts_.resize(shape_->torus ? count_ : --count_);
    cuts_[0] = shape_->torus ? cuts_[0] : 0;
    shares_.assign(count_, 1);
  }
  for (double& cut : cuts_) cut = std::clamp(std::floor(cut), 0.0, extent);
  const double start = cuts_[0];
  Deal(std::vector(cuts_.begin() + 1, cuts_.end()), [&](const Ticket& ticket) {
    const double place = along(ticket);
    return place < start ? place + extent : place;
  });
  cuts_.push_back(start + extent);

  ForEachPortion([&](Portion& portion, std::size_t index) {
    Gather(portion, index);
    portion.footprint = FootprintOf(portion.stage, worker_.definition, worker_.reach);
  });
  Footprint footprint;
  for (const auto& portion : portions()) footprint.Merge(portion->footprint, worker_.definition);
  if (!footprint.bounded || !footprint.space ||
      !worker_.definition.store(*footprint.space).geometry.SameShape(*shape_)) {
    count_ = 0;
    return false;
  }
  ForEachPortion([&](Portion& portion, std::size_t index) {
    portion.runner.Begin(portion.order.ByTiles(portion.stage, footprint, StripeOf(index)),
                         CycleOrder::kByTiles);
  });
  worker_.mechanisms.Count(first_wave ? Mechanism::kDividedIntoStripes : Mechanism::kSecondWave);
  worker_.SplitPools(count_, stage_.tickets.size() / count_);
  return true;
}

}  // namespace pdesmas::detail
