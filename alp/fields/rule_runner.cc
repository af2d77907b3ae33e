#include "alp/fields/rule_runner.h"

#include <algorithm>
#include <string>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

// Calls `visit(first site, its index, count)` for rows that cover the worker's own sites.
template <class Visit>
void ForEachOwnedRow(const Shard& field, Part part, Visit visit) {
  field.ForEachOwnedRun(field.lattice.bands(0), part, [&](CellIndex first, CellIndex more) {
    field.field().ForEachRow(first, visit, more);
  });
}

// Empty if the rule does not throw.
std::optional<std::string> FaultOf(const RuleSpec& rule, const RuleRow& row) {
  try {
    rule.update(row);
    return std::nullopt;
  } catch (...) {
    return CauseOfCurrentException();
  }
}

}  // namespace

RuleRunner::RuleRunner(const Parts& parts, std::uint64_t seed, Time done)
    : parts_(parts), seed_(seed) {
  for (const RuleSpec& rule : parts.definition.rules) {
    schedules_.push_back({FirstStep(schedules_.size(), rule.every.After(Key::EndOf(done))),
                          {parts.team, parts.thread_log}});
    const StoreSpec& field = parts.definition.store(rule.field);
    before_.try_emplace(rule.field, field.geometry.sites() * field.value_size,
                        DensityFor(parts.messenger.workers()));
  }
  FindNext();
}

// A rule's halo has an even step, and its update the odd one after that.
Key RuleRunner::FirstStep(std::size_t rule, const Key& instant) const {
  const bool has_halo = !parts_.partition.sequential() && parts_.definition.rules[rule].radius > 0;
  return instant.Step(Lane::kRules, static_cast<std::uint32_t>(2 * rule + (has_halo ? 0 : 1)));
}

void RuleRunner::FindNext() {
  next_ = Key::Last();
  for (const Schedule& schedule : schedules_) next_ = std::min(next_, schedule.next);
}

std::optional<StoreId> RuleRunner::TakeStep() {
  const std::size_t number = next_.depth() / 2;
  const RuleSpec& rule = parts_.definition.rules[number];
  Schedule& schedule = schedules_[number];
  const bool updates = next_.depth() % 2 == 1;
  if (updates) {
    schedule.governor.Run(1, [&](std::uint32_t threads) { Update(number, threads); });
    last_update_ = next_.StageEnd();
    schedule.next = FirstStep(number, rule.every.After(next_));
  } else {
    SendHalo(rule, schedule);
    ++schedule.next.stage;
  }
  FindNext();
  return updates ? std::optional(rule.field) : std::nullopt;
}

void RuleRunner::FindHalo(const RuleSpec& rule, Schedule& schedule) const {
  const Shard& field = parts_.partition[rule.field];
  schedule.halo.clear();
  for (const CellIndex cell : field.owned) {
    const auto [first, end] = field.lattice.SitesOf(cell);
    Region around{.shape = Region::Shape::kBox};
    for (std::size_t axis = 0; axis < first.size(); ++axis) {
      const double half = std::floor((end[axis] - first[axis]) / 2);
      around.centre[axis] = first[axis] + half;
      around.reach[axis] = half + rule.radius;
    }
    field.lattice.ForEachCell(field.lattice.CoverOf(around), [&](CellIndex other) {
      if (!field.Owns(other))
        schedule.halo.emplace_back(cell, parts_.partition.Owner(rule.field, other));
    });
  }
  std::ranges::sort(schedule.halo);
  schedule.halo.erase(std::ranges::unique(schedule.halo).begin(), schedule.halo.end());
  schedule.version = parts_.partition.ownership_version();
}

void RuleRunner::SendHalo(const RuleSpec& rule, Schedule& schedule) {
  if (schedule.version != parts_.partition.ownership_version()) FindHalo(rule, schedule);
  Shard& field = parts_.partition[rule.field];
  Buffer values;
  for (const auto& [cell, worker] : schedule.halo) {
    parts_.mechanisms.Count(Mechanism::kHalo);
    values.clear();
    field.field().CopyCells(Key::Last(), cell, 0, values);
    parts_.messenger.Send(worker, Packet::ForField(PacketType::kHalo, next_, rule.field, cell),
                          values.bytes());
  }
}

void RuleRunner::Receive(const Packet& halo) {
  Reader in(halo.payload());
  parts_.partition[halo.store()].field().CopyIn(halo.cell(), in, before_.at(halo.store()).data());
}

void RuleRunner::Update(std::size_t number, std::uint32_t threads) {
  parts_.mechanisms.Count(Mechanism::kRule);
  const RuleSpec& rule = parts_.definition.rules[number];
  const Shard& field = parts_.partition[rule.field];
  std::byte* const before = before_.at(rule.field).data();
  const auto for_each_row = [&](const auto& visit) {
    constexpr std::size_t kPartsForAThread = 4;
    parts_.team.Run(threads, threads > 1 ? kPartsForAThread * threads : 1,
                    [&](Part part) { ForEachOwnedRow(field, part, visit); });
  };
  for_each_row([&, size = field.spec.value_size](const Coordinates&, std::uint64_t index,
                                                 std::size_t count) {
    std::memcpy(before + index * size, field.field().Present(index), count * size);
  });

  // Fields of one shape have the same cells and owners.
  std::vector<const std::byte*> fields;
  for (const Shard& other : parts_.partition.shards()) {
    const bool readable =
        other.spec.type == StoreType::kField && other.spec.geometry.SameShape(field.spec.geometry);
    fields.push_back(!readable ? nullptr : &other == &field ? before : other.field().Present(0));
  }
  const Key stream{next_.time, 0, OriginKey(seed_, ~std::uint64_t{number}).tie, {}};
  for_each_row([&](const Coordinates& first, std::uint64_t, std::size_t count) {
    const RuleRow row{before,
                      field.field().Present(0),
                      ToSite3(ToPoint<Vector3i>(first)),
                      static_cast<int>(count),
                      stream,
                      parts_.definition,
                      fields.data(),
                      parts_.totals.data()};
    if (FaultOf(rule, row)) Fail(rule, row);
  });
  parts_.partition.RefreshReplicas(next_, rule.field);
}

// Of all failures, that at the site with the least index counts.
void RuleRunner::Fail(const RuleSpec& rule, RuleRow row) {
  const StoreSpec& field = parts_.definition.store(rule.field);
  std::optional<std::string> fault;
  for (int left = std::exchange(row.count, 1); !(fault = FaultOf(rule, row)) && left > 1; --left)
    ++row.first[0];
  const Coordinates site = ToCoordinates(PointOf<Vector3i>(row.first));
  const std::string text = "the rule for " + Quoted(field.name) + " at the site " +
                           field.geometry.Format(site) + " and time " +
                           FormatNumber(next_.time.value) + ": " +
                           fault.value_or("it threw once, but not when it ran again");
  const Key key{next_.time, next_.stage, 0, AgentId{FieldStore::SiteIndex(field.geometry, site)}};
  const auto lock = parts_.team.Lock();
  parts_.output.Add(Packet::Failure(key), std::as_bytes(std::span(text)));
}

}  // namespace pdesmas::detail
