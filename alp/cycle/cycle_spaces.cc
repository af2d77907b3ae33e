// A cycle's dealings with spaces: range reads, reads by id, and changes to other agents.
#include <algorithm>
#include <cmath>

#include "alp/agents/birth_record.h"
#include "alp/cycle/cycle.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

// In a deferred space no read shows the cycle's changes, and the last write wins.
void RequireUpToDate(const RecordLayout& layout, Match read, const std::byte* body, Arena& arena) {
  if (!layout.deferred &&
      !layout.entry.SameBodies(EntryLayout::Body(read.entries->Get(read.slot, arena)), body))
    RefuseOutdatedSeen(read.entries->IdOf(read.slot));
}

}  // namespace

void Cycle::RefuseForeignSpace(StoreId space) const {
  throw ModelError("it does not live in the space " + Quoted(definition.store(space).name));
}

void Cycle::Die() {
  if (layout_->space != nullptr && !layout_->space->networks.empty()) return DieInNetworks();
  agent->status = AgentRecord::Status::kDead;
  own.changed |= Changed::kOwnEntry;
  unfinished = true;
}

[[gnu::flatten]] AgentId Cycle::Spawn(const Newborn& newborn) {
  const RecordLayout& layout = parts_.agents.layout(Raw(newborn.kind));
  RequireWithinLimit("a new agent", newborn.private_state);
  const AgentId id = lineage.NextId(Raw(newborn.kind));
  const std::size_t size = BirthRecord::SizeFor(layout, newborn);
  const std::span birth_record(results.Allocate(Padded(size)), size);
  const Coordinates position =
      BirthRecord::Write(birth_record.data(), layout, newborn, id, KeyFor(newborn.first_cycle, id));
  if (bounded_ && layout.space != nullptr)
    parts_.reach.OnWrite(kind_, start, layout.space_id, position);
  changes_.AddBirth(layout, birth_record);
  own.changed |= Changed::kOthers;
  unfinished = true;
  return id;
}

Change& Cycle::ChangeOf(Match other) {
  const RecordLayout& layout = parts_.agents.layout(other.entries->addresses[other.slot].kind);
  if (bounded_)
    parts_.reach.OnWrite(kind_, start, layout.space_id, other.entries->PositionOf(other.slot));
  own.changed |= Changed::kOthers;
  unfinished = true;
  return changes_.Edit(layout, other, results);
}

void Cycle::Alter(Match other, const Coordinates* position, const std::byte* state) {
  const RecordLayout& layout = parts_.agents.layout(other.entries->addresses[other.slot].kind);
  const AgentId id = other.entries->IdOf(other.slot);
  const Coordinates to = position != nullptr ? layout.space->geometry.Confined(*position)
                                             : other.entries->PositionOf(other.slot);
  std::byte* body = nullptr;
  if (id == key.agent) {
    RequireUpToDate(layout, other, own.written, results);
    body = own.ForWriting(layout.entry.body_size());
  } else {
    if (bounded_) parts_.reach.OnWrite(kind_, start, layout.space_id, to);
    const bool is_first = changes_.Find(id) == nullptr;
    Change& change = ChangeOf(other);
    body = EntryLayout::Body(change.bytes.data());
    if (!is_first) RequireUpToDate(layout, other, body, results);
    change.moves |= layout.entry.PositionIn(body) != to;
  }
  layout.entry.SetPosition(body, to);
  layout.entry.SetState(body, state);
}

void Cycle::Remove(Match other) {
  using enum Change::What;
  if (other.entries->IdOf(other.slot) == key.agent) {
    Die();
    return;
  }
  Change& change = ChangeOf(other);
  if (!change.layout->deferred) CutLinks(*change.layout->space, change.id());
  change.what = change.what == kBirth || change.what == kNothing ? kNothing : kRemove;
}

// Only an agent's own LP writes its entry. So a change is an event for it, keyed just after this
// cycle or among the instant's deferred writes.
[[gnu::noinline]] void Cycle::EmitChange(const Change& change) {
  const Key at_once = key.JustAfter(change.id());
  const bool deferred = change.layout->deferred;
  const auto emit = [&](const Key& next, Action action, Bytes payload) {
    Packet event = Packet::Event(next, change.head().address, action);
    Emit(event, payload);
  };
  if (change.what == Change::What::kBirth) {
    emit(at_once, Action::kBirth, change.bytes);
  } else if (change.what == Change::What::kAlter) {
    emit(deferred ? at_once.InLane(Lane::kDeferredWrites) : at_once, Action::kAlter,
         change.bytes.subspan(sizeof(EntryHead)));
  } else if (change.what == Change::What::kRemove) {
    emit(deferred ? at_once.InLane(Lane::kDeferredRemovals) : at_once, Action::kRemove, {});
  }
}

void Cycle::BeAltered(Bytes body) {
  // Its own write may have come later.
  if (layout_->deferred && key < layout_->written(*agent).KeyFor(key.agent)) return;
  parts_.reach.OnPush(*layout_, *agent, key, layout_->entry.PositionIn(body.data()));
  layout_->entry.CopyBody(own.ForWriting(layout_->entry.body_size()), body.data());
}

[[gnu::always_inline]] inline Matches Cycle::ReadAnyRegion(StoreId space, const Region& region) {
  const StoreSpec& spec = definition.store(space);
  parts_.patterns.stores[kind_] |= ReadSet::BitOf(space);
  if (region.centre[0] == start[0] && region.centre[1] == start[1])
    parts_.patterns.radii[Raw(space)] = region.reach[0];
  if (noted_reads_ != nullptr && !spec.deferred) noted_reads_->Add(space, region);
  if (tracer_) {
    const Lattice& lattice = parts_.placement.lattice(space);
    lattice.ForEachCell(lattice.CoverOf(region),
                        [&](CellIndex cell) { tracer_->NoteRead(space, cell); });
  }
  const auto read = [&] { return parts_.reader.ReadRegion(space, region, *reading_, results); };
  if (changes_.empty() || spec.deferred) return read();
  return changes_.Overlay(spec, region, read(), results);
}

[[gnu::always_inline]] inline Matches Cycle::ReadCheckedRegion(StoreId space,
                                                               const Region& region) {
  if (bounded_) parts_.reach.OnRead(kind_, start, space, region);
  return ReadAnyRegion(space, region);
}

Matches Cycle::ReadRegion(StoreId space, const Region& asked) {
  const StoreSpec& spec = definition.store(space);
  if (!asked.has_reach() || !spec.geometry.Inside(asked.centre)) [[unlikely]] {
    const Region region = spec.geometry.Checked(asked);
    Matches matches = ReadCheckedRegion(space, region);
    if (region.centre != asked.centre) matches.wrap = &spec.geometry;
    return matches;
  }
  return ReadCheckedRegion(space, asked);
}

// It reads ever wider balls. The first radius follows the distances that earlier reads have found,
// but not in a trace, which must not depend on the schedule.
Matches Cycle::ReadNearest(StoreId space, const Region& ball, std::size_t count) {
  const Geometry& geometry = definition.store(space).geometry;
  const Region widest = geometry.Checked(ball);
  if (bounded_) parts_.reach.OnRead(kind_, start, space, widest);
  if (count == 0) return {};

  const double side = parts_.placement.lattice(space).side(0);
  double& usual = parts_.patterns.nearest[Raw(space)];
  double whole = 0;
  for (std::size_t axis = 0; axis < widest.centre.size(); ++axis)
    whole += geometry.extent[axis] + std::abs(widest.centre[axis]);
  Matches found;
  for (double radius = tracer_ ? side : std::max(usual, side / 4);; radius *= 2) {
    radius = std::min(radius, ball.reach[0]);
    found = ReadRegion(space, {ball.centre, {radius, radius, radius}});
    if (found.count >= count || radius >= std::min(ball.reach[0], whole)) break;
  }

  struct Ranked {
    double squared_distance;
    AgentId id;
    Slot slot;
  };
  const std::span ranked(results.Allocate<Ranked>(found.count), found.count);
  for (std::size_t i = 0; i < found.count; ++i) {
    const Slot slot = found.slots[i];
    const auto [x, y, z] = geometry.Offset(widest.centre, found.entries->PositionOf(slot));
    ranked[i] = {x * x + y * y + z * z, found.entries->IdOf(slot), slot};
  }
  count = std::min(count, found.count);
  std::ranges::partial_sort(
      ranked, ranked.begin() + static_cast<std::ptrdiff_t>(count), {},
      [](const Ranked& one) { return std::pair(one.squared_distance, one.id); });
  Slot* const slots = results.Allocate<Slot>(count);
  std::ranges::transform(ranked.first(count), slots, &Ranked::slot);
  if (count > 0) usual += (1.25 * std::sqrt(ranked[count - 1].squared_distance) - usual) / 8;
  return {found.entries, slots, count, found.wrap};
}

// The site is within the reach of the cycle's writes, and so need not be within that of its reads.
void Cycle::RequireAlone(const RecordLayout& layout, AgentId id, const Coordinates& site) {
  const auto refuse = [&](AgentId holder) {
    throw ModelError(
        (id == key.agent ? "it moves to" : "it puts agent " + std::to_string(Raw(id)) + " on") +
        " the site " + layout.space->geometry.Format(site) + " of " + Quoted(layout.space->name) +
        ", which holds agent " + std::to_string(Raw(holder)) + " and has room for only one");
  };
  // A view's lists have a third axis, if only of one site.
  const StoreView& view = views[Raw(layout.space_id)];
  const Site3 at = ToSite3(ToPoint<Vector3i>(site));
  const bool changes_others = changes_.size() > (id != key.agent ? 1U : 0U);
  if (changes_others || view.reads != nullptr || !view.Holds<Vector3i>(at, at) ||
      view.sites->HeadAt<3>(at.data()) != 0) {
    const Matches others = ReadAnyRegion(layout.space_id, {site, {}, Region::Shape::kBox});
    for (const Slot slot : others.all()) {
      if (const AgentId other = others.entries->IdOf(slot); other != id) refuse(other);
    }
  }
  if (id != key.agent && layout_->space == layout.space && agent->alive() &&
      layout.Position(*agent) == site)
    refuse(key.agent);
}

[[gnu::noinline]] void Cycle::CheckNewSites() {
  const auto is_exclusive = [](const RecordLayout& layout) {
    return layout.space != nullptr && layout.space->one_per_site;
  };
  if (own.is_changed() && is_exclusive(*layout_) && agent->alive() &&
      layout_->Position(*agent) != start)
    RequireAlone(*layout_, key.agent, layout_->Position(*agent));
  for (const Change& change : changes_) {
    if (change.moves && change.leaves_entry() && is_exclusive(*change.layout))
      RequireAlone(*change.layout, change.id(), change.layout->entry.Position(change.bytes.data()));
  }
}

Match Cycle::ReadEntry(StoreId roster, AgentId id) {
  const bool deferred = definition.store(roster).deferred;
  if (!deferred && id == key.agent) {
    const bool listed = layout_->IsListedIn(roster) && agent->alive();
    if (!listed) return {};
    const Bytes entry = parts_.agents.EntryOf(*agent, results.Allocate(layout_->entry.size()));
    return Tabulate(layout_->entry, entry.data(), results);
  }
  if (const Change* change = deferred || changes_.empty() ? nullptr : changes_.Find(id)) {
    const bool listed = change->leaves_entry() && change->layout->IsListedIn(roster);
    return listed ? Tabulate(change->layout->entry, change->bytes.data(), results) : Match();
  }
  if (bounded_) parts_.reach.OnReadById(kind_, roster);
  NoteItemRead(roster, Raw(id));
  return parts_.reader.ReadEntry(roster, id, *reading_, results);
}

}  // namespace pdesmas::detail
