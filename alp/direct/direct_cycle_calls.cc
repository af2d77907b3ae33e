// The calls that a direct cycle serves in its own way. A read opens a view, so that the kind's
// later reads of that store need no call.
#include "alp/direct/direct_cycle.h"
#include "alp/population/indexing.h"

namespace pdesmas::detail {

void DirectCycle::Wake(When when, TimerId timer) {
  const Key wake = KeyFor(when, key.agent);
  if (wake.time == Time::Never()) return;
  if (lists_effects_) {
    EmitEvent(wake, own_address(), Action::kWake, PayloadFor(timer));
  } else {
    AddWake(wake, *agent, timer);
  }
}

void DirectCycle::Think(double microseconds) {
  CheckThink(microseconds);
  parts_.clock.Think(microseconds);
}

// A view shows the store, and so not the cycle's own listed writes.
void DirectCycle::NoteRead(StoreId store) {
  if (!HasListedWrite(store) || definition.store(store).deferred) selected_->Open(store);
}

void DirectCycle::NoteWrite(StoreId store) {
  if (definition.store(store).deferred) return;
  if (lists_effects_ || views[Raw(store)].write_reach < 0) selected_->Close(store);
  if (!lists_effects_) selected_->Open(store);
}

Bytes DirectCycle::ReadVariable(StoreId variable) {
  const Bytes value = Cycle::ReadVariable(variable);
  NoteRead(variable);
  return value;
}

void DirectCycle::WriteVariable(StoreId variable, Bytes value) {
  Cycle::WriteVariable(variable, value);
  if (lists_effects_) NoteWrite(variable);
}

const std::byte* DirectCycle::ReadSite(StoreId field, const Coordinates& site) {
  const std::byte* value = Cycle::ReadSite(field, site);
  NoteRead(field);
  return value;
}

void DirectCycle::WriteSite(StoreId field, const Coordinates& site, Bytes value) {
  Cycle::WriteSite(field, site, value);
  NoteWrite(field);
}

// The space lists the running agent as it was when its cycle began, until that ends. Another thread
// may get there first.
void DirectCycle::Index(StoreId space) {
  const Coordinates position = layout_->Position(*agent);
  const AgentRecord::Status status = agent->status;
  layout_->entry.SetPosition(layout_->body(*agent), start);
  agent->status = AgentRecord::Status::kAlive;
  worker_.team.Alone(
      [&] {
        if (const Shard& shard = worker_.clp.partition[space]; !shard.indexed) {
          parts_.mechanisms.Count(Mechanism::kIndexOnFirstRead);
          IndexSpace(worker_, space);
        } else if (!shard.spec.by_id() && !shard.IsUpToDate()) {
          lapses_.End(space);
        }
        mode_.on_index ? mode_.on_index() : ChooseWrites();
      },
      true);
  layout_->entry.SetPosition(layout_->body(*agent), position);
  agent->status = status;
}

Matches DirectCycle::ReadRegion(StoreId space, const Region& region) {
  if (Matches found; by_place_ && own.space == Raw(space) && !layout_->entry.grid() &&
                     region.centre == start &&
                     parts_.reader.ReadInGroup(space, region, agent->cell, waiting_, found))
    return found;
  if (!worker_.clp.partition[space].IsUpToDate()) Index(space);
  const Matches found = Cycle::ReadRegion(space, region);
  selected_->Open(space);
  return found;
}

Match DirectCycle::ReadEntry(StoreId roster, AgentId id) {
  if (!worker_.clp.partition[roster].indexed) Index(roster);
  const Match found = Cycle::ReadEntry(roster, id);
  selected_->Open(roster);
  return found;
}

Arcs DirectCycle::ReadArcs(StoreId network, AgentId node, bool incoming) {
  const Arcs arcs = Cycle::ReadArcs(network, node, incoming);
  NoteRead(network);
  return arcs;
}

void DirectCycle::OnArcWritten(StoreId network) {
  if (!definition.store(network).deferred) selected_->Close(network);
}

}  // namespace pdesmas::detail
