#include "alp/state_saving/input_log.h"

#include "core/errors.h"
#include "ssv/networks/link_store.h"

namespace pdesmas::detail {
namespace {

// Precedes the entries of a range read in the log.
struct FoundHead {
  std::size_t count;
  const Geometry* wrap;
};

[[noreturn]] void RefuseDivergence() {
  throw ModelError(
      "a cycle did not do the same when it was run again; check the model with `verify`");
}

}  // namespace

LoggingPort::LoggingPort(const Definition& model, const RecordLayout& layout, CyclePort& port,
                         Bytes message, Buffer& inputs)
    : CyclePort(model, port.key), layout_(layout), port_(port), inputs_(inputs) {
  random = port.random;
  kind_spec = &layout.spec;
  arena = port.arena;

  own = port.own;
  scratch.swap(port.scratch);
  std::swap(spare_patches, port.spare_patches);
  Put(message);
  if (layout.space == nullptr) return;
  Put({own.written, layout.entry.body_size()});
  if (layout.deferred) Put({own.seen, layout.entry.body_size()});
}

Bytes LoggingPort::Put(Bytes bytes) {
  std::byte* at = inputs_.Extend(kAlignment + Padded(bytes.size()));
  CopyBytes(at, BytesOf(bytes.size()));
  if (!bytes.empty()) CopyBytes(at + kAlignment, bytes);
  return bytes;
}

AgentId LoggingPort::Spawn(const Newborn& newborn) {
  const AgentId id = Ask([&] { return port_.Spawn(newborn); });
  Put(BytesOf(id));
  return id;
}

const std::byte* LoggingPort::ReadSite(StoreId field, const Coordinates& site) {
  const std::byte* value = Ask([&] { return port_.ReadSite(field, site); });
  Put({value, definition.store(field).value_size});
  return value;
}

Matches LoggingPort::Put(const Matches& matches) {
  Put(BytesOf(FoundHead{matches.count, matches.wrap}));
  for (const Slot slot : matches.all())
    matches.entries->Get(slot, inputs_.Extend(matches.entries->layout.size()));
  return matches;
}

Match LoggingPort::ReadEntry(StoreId roster, AgentId id) {
  const Match match = Ask([&] { return port_.ReadEntry(roster, id); });
  Put({match.entries, &match.slot, match.entries != nullptr ? 1U : 0U});
  return match;
}

Arcs LoggingPort::ReadArcs(StoreId network, AgentId node, bool incoming) {
  const Arcs arcs = Ask([&] { return port_.ReadArcs(network, node, incoming); });
  Buffer list;
  AppendArcs(ArcLayout(definition.store(network).value_size), arcs, incoming, list);
  Put(list.bytes());
  return arcs;
}

const std::byte* LoggingPort::ReadLink(StoreId network, AgentId from, AgentId to) {
  const std::byte* state = Ask([&] { return port_.ReadLink(network, from, to); });
  Put(BytesOf(state != nullptr));
  if (state != nullptr) Put({state, definition.store(network).value_size});
  return state;
}

void LoggingPort::Alter(Match other, const Coordinates* position, const std::byte* state) {
  Pass([&] { port_.Alter(other, position, state); });
  if (other.entries->IdOf(other.slot) == key.agent) Put({own.written, layout_.entry.body_size()});
}

void LoggingPort::RefuseForeignSpace(StoreId space) const {
  ++open_calls_;
  port_.RefuseForeignSpace(space);
  __builtin_unreachable();
}

CoastingPort::CoastingPort(const Definition& model, const RecordLayout& layout, const Key& cycle,
                           Bytes inputs, CycleClock& clock, Arena& room)
    : CyclePort(model, cycle), layout_(layout), clock_(clock), inputs_(inputs), message_(Next()) {
  kind_spec = &layout.spec;
  room.Reset();
  arena = &room;
  if (layout.space == nullptr) return;
  const Bytes body = Next();
  own.space = Raw(layout.space_id);
  own.written = room.Allocate(Padded(body.size() + 1));
  CopyBytes(own.written, body);
  own.seen = layout.deferred ? Next().data() : own.written;
}

Bytes CoastingPort::Next() {
  if (inputs_.done()) RefuseDivergence();
  const auto size = LoadAs<std::size_t>(inputs_.Take(kAlignment).data());
  return inputs_.Take(Padded(size)).first(size);
}

const std::byte* CoastingPort::ReadSite(StoreId field, const Coordinates& /*site*/) {
  return Reader(Next()).Take(definition.store(field).value_size).data();
}

Matches CoastingPort::ReadRegion(StoreId space, const Region& /*region*/) {
  const auto [count, wrap] = LoadAs<FoundHead>(Reader(Next()).Take(sizeof(FoundHead)).data());
  const EntryLayout layout = definition.store(space).layout();
  const std::span entries(arena->Allocate<const std::byte*>(count), count);
  for (const std::byte*& entry : entries) entry = inputs_.Take(layout.size()).data();
  return Tabulate(layout, entries, wrap, *arena);
}

Match CoastingPort::ReadEntry(StoreId roster, AgentId /*id*/) {
  const Matches found = ReadRegion(roster, {});
  return {found.count > 0 ? found.entries : nullptr};
}

Arcs CoastingPort::ReadArcs(StoreId network, AgentId /*node*/, bool /*incoming*/) {
  return Tabulate(ArcLayout(definition.store(network).value_size), Next(), *arena);
}

const std::byte* CoastingPort::ReadLink(StoreId /*network*/, AgentId /*from*/, AgentId /*to*/) {
  return Decoded<bool>(Next()) ? Next().data() : nullptr;
}

void CoastingPort::Alter(Match other, const Coordinates* /*position*/, const std::byte* /*state*/) {
  if (other.entries->IdOf(other.slot) == key.agent)
    CopyBytes(own.written, Reader(Next()).Take(layout_.entry.body_size()));
}

void CoastingPort::RefuseForeignSpace(StoreId /*space*/) const { RefuseDivergence(); }

}  // namespace pdesmas::detail
