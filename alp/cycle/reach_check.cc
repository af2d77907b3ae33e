#include "alp/cycle/reach_check.h"

#include <algorithm>
#include <cmath>

#include "core/text.h"

namespace pdesmas::detail {
namespace {

// A step of just the promised length may come out a little longer, once it is added to a position.
double WithRoomForRounding(double distance, const Geometry& geometry) {
  return distance * (1 + 0x1p-40) +
         0x1p-44 *
             std::ranges::max(
                 std::span(geometry.extent).first(static_cast<std::size_t>(geometry.dimensions)));
}

}  // namespace

void MeasuredReach::Merge(const MeasuredReach& other) {
  reads = std::max(reads, other.reads);
  writes = std::max(writes, other.writes);
  pushed = std::max(pushed, other.pushed);
}

ReachCheck::ReachCheck(const Definition& definition, bool measures)
    : definition_(definition), measured_(measures ? definition.kinds.size() : 0) {
  const auto number_of = [&](const Geometry& shape) {
    const auto same = std::ranges::find_if(
        definition.stores, [&](const StoreSpec& store) { return store.geometry.SameShape(shape); });
    return static_cast<int>(same - definition.stores.begin());
  };
  for (const StoreSpec& store : definition.stores)
    shapes_.push_back(store.deferred || store.type == StoreType::kVariable
                          ? kNotCovered
                          : number_of(store.geometry));
  for (const KindSpec& kind : definition.kinds) {
    Promise& promise = kinds_.emplace_back();
    if (!kind.space || definition.store(*kind.space).by_id()) continue;
    const Geometry& shape = definition.store(*kind.space).geometry;
    promise.shape = &shape;
    promise.shape_number = number_of(shape);
    promise.watched = measures || kind.reach;
    if (!kind.reach) continue;
    const auto [reads, writes, pushed] = *kind.reach;
    promise.allowed = {WithRoomForRounding(reads, shape), WithRoomForRounding(writes, shape),
                       pushed > 0 ? WithRoomForRounding(pushed, shape) : 0};
    if (!measures) promise.unchecked = promise.allowed;
  }
}

// To the farthest point of the region, along the axis on which that is farthest.
double ReachCheck::Distance(std::size_t kind, const Coordinates& from, const Region& to) const {
  const Geometry& shape = *kinds_[kind].shape;
  double distance = 0;
  for (std::size_t axis = 0; axis < static_cast<std::size_t>(shape.dimensions); ++axis)
    distance = std::max(distance,
                        std::abs(shape.Offset(from[axis], to.centre[axis], axis)) + to.reach[axis]);
  return distance;
}

void ReachCheck::Refuse(std::size_t kind, const std::string& deed, double distance,
                        double Reach::* part) const {
  const double promised = definition_.kinds[kind].reach.value_or(Reach()).*part;
  const char* name = part == &Reach::reads ? "reads" : part == &Reach::writes ? "writes" : "pushed";
  throw ModelError(
      deed +
      (std::isfinite(distance) ? " a distance of " + FormatNumber(distance) : " any distance") +
      ", but its kind's reach has ." + name + " = " + FormatNumber(promised));
}

[[gnu::noinline]] void ReachCheck::CheckRead(std::size_t kind, const Coordinates& start, StoreId id,
                                             const Region& region) {
  const StoreSpec& store = definition_.store(id);
  Region sites = region;
  for (double& reach : sites.reach) reach = store.geometry.grid ? std::floor(reach) : reach;
  // Whether an id is found depends on cycles anywhere.
  const double distance =
      store.type == StoreType::kRoster ? HUGE_VAL : Distance(kind, start, sites);
  if (!measured_.empty()) measured_[kind].reads = std::max(measured_[kind].reads, distance);
  if (distance > kinds_[kind].allowed.reads)
    Refuse(kind, "it reads " + Quoted(store.name) + " at", distance, &Reach::reads);
}

[[gnu::noinline]] void ReachCheck::CheckWrite(std::size_t kind, const Coordinates& start,
                                              StoreId id, const Coordinates& position) {
  const StoreSpec& store = definition_.store(id);
  if (store.deferred) return;
  const bool placed = Covers(kind, id);
  const double distance = placed ? Distance(kind, start, {position}) : HUGE_VAL;
  if (!measured_.empty()) measured_[kind].writes = std::max(measured_[kind].writes, distance);
  if (distance <= kinds_[kind].allowed.writes) return;
  Refuse(kind,
         "it writes " + Quoted(store.name) +
             (placed ? " at" : ", which lacks the shape of its space and so counts as at"),
         distance, &Reach::writes);
}

[[gnu::noinline]] void ReachCheck::OnPush(const RecordLayout& layout, AgentRecord& agent,
                                          const Key& key, const Coordinates& position) {
  const std::size_t kind = agent.kind;
  if (!Watches(kind) || layout.deferred) return;
  double distance = Distance(kind, layout.Position(agent), {position});
  if (distance == 0) return;
  if (!measured_.empty()) {
    if (!std::exchange(pushed_in_, key).SameStage(key)) pushes_.clear();
    measured_[kind].pushed = std::max(measured_[kind].pushed, pushes_[agent.id] += distance);
  }
  if (layout.counts_pushes) {
    Pushes& pushes = layout.pushes(agent);
    if (key.SameStage({pushes.time, pushes.stage})) distance += pushes.distance;
    pushes = {key.time, key.stage, distance};
  }
  if (distance > kinds_[kind].allowed.pushed)
    Refuse(kind, "within one stage, other agents move it", distance, &Reach::pushed);
}

}  // namespace pdesmas::detail
