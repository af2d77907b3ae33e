// A cycle's reads and writes of networks. Its writes are always listed until it ends, so that the
// lists that it has read stay as they are.
#include <string>
#include <vector>

#include "alp/cycle/cycle.h"
#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {

namespace {

Item ItemOfArc(const LinkStore& links, AgentId node, ArcEnd end) {
  return {links.CellOf(node), ArcWrite::NameOf(node, end)};
}

}  // namespace

void Cycle::NoteLinksRead(StoreId network, AgentId node) {
  NoteItemRead(network, Raw(node));
  if (node == key.agent) parts_.patterns.stores[kind_] |= ReadSet::BitOf(network);
}

Arcs Cycle::ReadArcs(StoreId network, AgentId node, bool incoming) {
  NoteLinksRead(network, node);
  std::vector<Bytes> own_writes;
  if (HasListedWrite(network) && !definition.store(network).deferred) {
    for (const Packet& effect : effects_.packets()) {
      if (effect.type == PacketType::kWrite && effect.store() == network &&
          ArcWrite::Of(effect.payload()).node == node)
        own_writes.push_back(effect.payload());
    }
  }
  return parts_.reader.ReadArcs(network, node, incoming, own_writes, *reading_, results);
}

const std::byte* Cycle::ReadLink(StoreId network, AgentId from, AgentId to) {
  NoteLinksRead(network, from);
  const std::byte* const stored = parts_.reader.ReadArc(network, from, EndAt(to), *reading_);
  const Packet* written =
      OwnWrite(network, ItemOfArc(parts_.clp.partition[network].links(), from, EndAt(to)));
  return written != nullptr ? ArcWrite::StateIn(written->payload()) : stored;
}

void Cycle::WriteArc(StoreId network, AgentId node, ArcEnd end, const std::byte* state) {
  const StoreSpec& spec = definition.store(network);
  const LinkStore& links = parts_.clp.partition[network].links();
  const std::size_t size = sizeof(ArcWrite) + links.layout().size();
  std::byte* image = results.Reserve(size);
  CopyBytes(image, BytesOf(ArcWrite{node, state != nullptr ? 1U : 0U}));
  links.layout().Fill(image + sizeof(ArcWrite), end, state);
  effects_.AddWrite(
      Packet::Write(WriteKey(key, spec.deferred), network, ItemOfArc(links, node, end)),
      {image, size});
  stores_written_ |= ReadSet::BitOf(network);
  OnArcWritten(network);
  unfinished = true;
}

// A deferred space does not show a newborn yet, but the newborn and its parent know of it.
void Cycle::RequireNode(const StoreSpec& network, AgentId id) {
  const StoreSpec& space = definition.store(network.nodes);
  if (network.deferred) {
    const Change* change = changes_.Find(id);
    if (id == key.agent ? layout_->space == &space
                        : change != nullptr && change->layout->space == &space)
      return;
  }
  if (ReadEntry(space.roster.value_or(network.nodes), id).entries != nullptr) return;
  throw ModelError("it links agent " + std::to_string(Raw(id)) +
                   ", which is not alive in the space " + Quoted(space.name));
}

void Cycle::WriteLink(StoreId network, AgentId from, AgentId to, const std::byte* state) {
  const StoreSpec& spec = definition.store(network);
  if (bounded_) parts_.reach.OnWrite(kind_, start, network, {});
  for (const AgentId id : {from, to}) {
    parts_.placement.RequirePlausible(id);
    if (state != nullptr) RequireNode(spec, id);
  }
  if (from == to && state != nullptr)
    throw ModelError("it links agent " + std::to_string(Raw(from)) + " to itself");
  WriteArc(network, from, EndAt(to), state);
  WriteArc(network, to, EndAt(from, spec.directed), state);
}

void Cycle::CutLinks(const StoreSpec& space, AgentId node) {
  for (const StoreId network : space.networks) {
    if (bounded_) parts_.reach.OnWrite(kind_, start, network, {});
    const bool directed = definition.store(network).directed;
    for (int way = 0; way < (directed ? 2 : 1); ++way) {
      const bool incoming = way == 1;
      const Arcs arcs = ReadArcs(network, node, incoming);
      for (std::size_t i = 0; i < arcs.count; ++i) {
        const AgentId other = arcs.IdOf(i);
        WriteArc(network, node, EndAt(other, incoming), nullptr);
        WriteArc(network, other, EndAt(node, directed && !incoming), nullptr);
      }
    }
  }
}

// In an immediate space, the cycle that ends an agent cuts its links. In a deferred one, others may
// link to it until the instant is over, so it cuts them itself among the deferred removals.
void Cycle::DieInNetworks() {
  using enum AgentRecord::Status;
  const bool lives_out_instant = layout_->deferred && key.lane() == Lane::kCycles;
  if (lives_out_instant && agent->status == kAlive) {
    Packet removal = Packet::Event(key.JustAfter(key.agent).InLane(Lane::kDeferredRemovals),
                                   own_address(), Action::kRemove);
    Emit(removal, {});
  } else if (layout_->deferred ? !lives_out_instant : key.tie % 2 == 0) {
    CutLinks(*layout_->space, key.agent);
  }
  if (agent->alive()) own.changed |= Changed::kOwnEntry;
  agent->status = lives_out_instant ? kLeaving : kDead;
  unfinished = true;
}

}  // namespace pdesmas::detail
