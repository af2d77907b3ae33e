#include "timewarp/routing/derouter.h"

#include <algorithm>
#include <utility>

#include "core/assertion.h"

namespace pdesmas::detail {
namespace {

// Times further ahead share the last interval, so that messages far in the future cannot take
// much memory.
constexpr std::uint64_t kMostIntervalsAhead = 4096;

std::vector<AgentId> IdsOf(const Offer& offer) {
  std::vector<AgentId> ids(offer.candidates.size());
  std::ranges::transform(offer.candidates, ids.begin(), &Candidate::id);
  return ids;
}

std::vector<std::uint32_t> Unvisited(const Offer& offer) {
  std::vector<std::uint32_t> indexes;
  for (std::uint32_t i = 0; i < offer.candidates.size(); ++i) {
    if (std::ranges::count(offer.path, i) == 0) indexes.push_back(i);
  }
  return indexes;
}

// What one message adds to a candidate's density. At half the weight, each message counts twice.
double DensityStep(const Offer& offer, std::uint32_t index) {
  return 1 / offer.candidates[index].weight;
}

}  // namespace

void RoutingFigures::Merge(const RoutingFigures& other) {
  messages += other.messages;
  forwards += other.forwards;
  forced += other.forced;
  for (const auto& [candidate, count] : other.surplus) surplus[candidate] += count;
}

double RoutingFigures::Bias() const {
  double moved = 0;
  for (const auto& [candidate, count] : surplus)
    moved += static_cast<double>(std::max<std::int64_t>(count, 0));
  return messages == 0 ? 0 : moved / static_cast<double>(messages);
}

std::uint64_t Derouter::IntervalOf(Time time) const {
  return static_cast<std::uint64_t>(std::min(time.value / options_.interval, 0x1p62));
}

std::span<double> Derouter::Densities(const std::vector<AgentId>& candidates,
                                      std::uint64_t interval) {
  PDESMAS_ASSERT(interval >= first_interval_, "an interval is not used once it has been freed");
  return densities_.try_emplace({interval, candidates}, candidates.size()).first->second;
}

std::optional<std::uint32_t> Derouter::NextByRinac(const Visit& visit, const Offer& offer) {
  const std::vector<std::uint32_t> left = Unvisited(offer);
  if (left.empty()) return std::nullopt;
  return left[Mix(visit.serial + Raw(visit.agent)) % left.size()];
}

// In the paper cited in offer.h, line 13 of figure 1 lowers the reference to the next candidate's
// density. The paper's text and the line's own comment mean the holder's density, and only that
// bounds the spread, so it is used here.
std::optional<std::uint32_t> Derouter::NextByDensity(Offer& offer,
                                                     std::span<const double> densities) const {
  const std::vector<std::uint32_t> left = Unvisited(offer);
  if (left.empty()) return std::nullopt;
  const auto density_after = [&](std::uint32_t index) {
    return densities[index] + DensityStep(offer, index);
  };
  const std::uint32_t next = std::ranges::min(left, {}, density_after);
  offer.reference = std::min(offer.reference, densities[offer.path.back()]);
  return density_after(next) - offer.reference <= options_.emax ? std::optional(next)
                                                                : std::nullopt;
}

// Counts a message as taken (`sign` 1) or cancelled (-1). Returns a notice for the other
// candidates' workers only if one more message could bring the spread of densities to `emax`.
std::optional<Notice> Derouter::Count(const Offer& offer, std::uint64_t interval, int sign) {
  const std::vector<AgentId> ids = IdsOf(offer);
  const std::uint32_t own = offer.path.back();
  if (offer.path.size() > 1) {
    std::uint64_t set = 0;
    for (const AgentId id : ids) set = Mix(set + Raw(id) + 1);
    figures_.surplus[set + own] += sign;
    figures_.surplus[set + offer.path[0]] -= sign;
  }
  if (options_.routing != Routing::kBcdr || interval < first_interval_) return std::nullopt;
  const std::span<double> densities = Densities(ids, interval);
  const double before =
      std::exchange(densities[own], densities[own] + sign * DensityStep(offer, own));
  const double highest = std::max(before, std::ranges::max(densities));
  if (highest + 1 - std::ranges::min(densities) < options_.emax) return std::nullopt;
  return Notice{ids, interval, own, densities[own]};
}

Derouter::Decision Derouter::Decide(const Visit& visit, Offer& offer, bool late) {
  const auto [place, is_new] = records_.try_emplace(visit, Record{Fate::kTaken});
  if (!is_new) {
    records_.erase(place);
    return {Fate::kAnnihilated};
  }
  Record& record = place->second;
  record.interval = std::min(IntervalOf(visit.time), first_interval_ + kMostIntervalsAhead);
  const bool deviates = options_.routing != Routing::kUniform && (late || offer.path.size() > 1);

  std::optional<std::uint32_t> next;
  if (deviates && options_.routing == Routing::kBcdr) {
    const std::span<double> densities = Densities(IdsOf(offer), record.interval);
    for (const std::uint32_t earlier : std::span(offer.path).first(offer.path.size() - 1))
      densities[earlier] = std::max(densities[earlier], offer.reference);
    if (late) next = NextByDensity(offer, densities);
  } else if (deviates && late) {
    next = NextByRinac(visit, offer);
  }
  if (next) {
    ++figures_.forwards;
    offer.path.push_back(*next);
    record = {Fate::kForwarded, offer.holder()};
    return {record.fate, record.next};
  }
  ++figures_.messages;
  if (!deviates) return {Fate::kTaken};
  figures_.forced += late ? 1 : 0;
  record.late_offer = offer;
  return {Fate::kTaken, {}, Count(offer, record.interval, 1)};
}

Derouter::Decision Derouter::Cancel(const Visit& visit) {
  const auto [place, is_early] = records_.try_emplace(visit, Record{Fate::kAnnihilated});
  if (is_early) return {Fate::kAnnihilated};
  const Record record = std::move(records_.extract(place).mapped());
  figures_.messages -= record.fate == Fate::kTaken ? 1 : 0;
  return {record.fate, record.next,
          record.late_offer ? Count(*record.late_offer, record.interval, -1) : std::nullopt};
}

void Derouter::ApplyNotice(const Notice& notice) {
  // An interval that is too old wraps around to a large difference, so one test also covers one
  // that is too far ahead.
  if (notice.interval - first_interval_ > kMostIntervalsAhead ||
      notice.index >= notice.candidates.size())
    return;
  Densities(notice.candidates, notice.interval)[notice.index] = notice.density;
}

void Derouter::Collect(Time gvt) {
  while (!records_.empty() && records_.begin()->first.time < gvt) records_.erase(records_.begin());
  if (options_.routing != Routing::kBcdr || IntervalOf(gvt) == first_interval_) return;
  first_interval_ = IntervalOf(gvt);
  densities_.erase(densities_.begin(), densities_.lower_bound({first_interval_, {}}));
}

}  // namespace pdesmas::detail
