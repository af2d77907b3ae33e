#include "clp/partition.h"

namespace pdesmas::detail {
namespace {

std::unique_ptr<Store> MakeStore(StoreId id, const StoreSpec& spec, const Placement& placement,
                                 const StoreParts& parts, std::span<const Shard> earlier) {
  const Lattice& lattice = placement.lattice(id);
  if (spec.type == StoreType::kVariable)
    return std::make_unique<VariableStore>(spec.initial.bytes());
  if (spec.type == StoreType::kField)
    return std::make_unique<FieldStore>(parts, lattice, spec.value_size);
  if (spec.type == StoreType::kLinks) {
    const StoreId roster = earlier[Raw(spec.nodes)].spec.roster.value_or(spec.nodes);
    return std::make_unique<LinkStore>(parts, spec, earlier[Raw(roster)].roster());
  }
  if (spec.type == StoreType::kRoster)
    return std::make_unique<RosterStore>(parts, spec, lattice, placement.id_cells());
  if (spec.geometry.grid)
    return std::make_unique<GridStore>(parts, spec, lattice, placement.population(id),
                                       placement.workers());
  return std::make_unique<CellStore>(parts, spec, lattice);
}

}  // namespace

Partition::Partition(std::span<const StoreSpec> stores, const Placement& placement,
                     const StoreParts& parts, Messenger& messenger, TimeAccount& time_account)
    : placement_(placement),
      ownership_(placement.first_ownership()),
      messenger_(messenger),
      sequential_(messenger.workers() == 1),
      mechanisms_(parts.mechanisms),
      time_account_(time_account) {
  for (const StoreSpec& spec : stores) {
    const auto id = static_cast<StoreId>(shards_.size());
    const Lattice& lattice = placement.lattice(id);
    Shard& shard = shards_.emplace_back(Shard{spec,
                                              lattice,
                                              MakeStore(id, spec, placement, parts, shards_),
                                              ReadLog(parts.history, id, spec, lattice),
                                              {lattice.size(), Density::kSparse}});
    shard.SetOwned(placement.CellsOf(ownership_, id, messenger.self()));
    for (const CellIndex cell : shard.owned) shard.status[cell] = Status::kOwned;
  }
}

// Applies a write or anti-write to the local copy of its cell. If it is a straggler, the read log
// then finds the reads that it has made premature.
void Partition::Apply(const Packet& packet, Bytes image) {
  const TimeAccount::KeepingHistory keeping(time_account_);
  Shard& shard = (*this)[packet.store()];
  const Item item = packet.item();
  const bool in_order =
      shard.spec.type != StoreType::kVariable && shard.IsInOrder(packet.key, packet.cell());
  // Sums are written only once GVT has reached them.
  const bool final =
      packet.key.lane() == Lane::kSiteSums && shard.undoable().IsPresent(packet.key, item.cell);
  const Revision revision = packet.type != PacketType::kWrite
                                ? shard.store->Cancel(packet.key, item)
                            : final    ? shard.undoable().AppendFinal(item, image)
                            : in_order ? shard.undoable().Append(packet.key, item, image)
                                       : shard.store->Write(packet.key, item, image);
  shard.reads.FindPremature(packet.key, item, revision, premature_);
}

void Partition::Collect(const Key& gvt) {
  gvt_ = gvt;
  for (const Shard& shard : shards_) shard.store->Collect(gvt);
}

void Partition::SendToSubscribers(const Packet& packet, Bytes image) {
  for (const WorkerId subscriber : subscribers_.at(NameOf(packet))) {
    if (subscriber == packet.origin) continue;
    messenger_.Send(subscriber, packet, image);
    ++(*this)[packet.store()].contention.packets;
  }
}

void Partition::ForwardFinal(const Key& key, StoreId store, Item item, Bytes image) {
  PDESMAS_ASSERT((*this)[store].Owns(item.cell), "only a cell's owner writes it in place");
  if ((*this)[store].status[item.cell] != Status::kOwnedAndShared) return;
  mechanisms_.Count(Mechanism::kForwardedFinalWrite);
  SendToSubscribers(Packet::Write(key, store, item).From(self()), image);
}

[[gnu::noinline]] void Partition::WriteFinalToSharedCell(const Key& key, StoreId store, Item item,
                                                         Bytes image) {
  if (const Shard& shard = (*this)[store]; shard.Owns(item.cell)) {
    shard.store->Overwrite(item, image);
    ForwardFinal(key, store, item, image);
  } else {
    Route(Packet::Write(key, store, item).From(self()), image);
  }
}

void Partition::RouteAnnouncement(const Packet& packet) {
  const Shard& shard = (*this)[packet.store()];
  const auto send = [&](WorkerId to) {
    messenger_.Send(to, packet);
    mechanisms_.Count(Mechanism::kAnnouncementSent);
  };
  if (shard.status[packet.cell()] == Status::kOwnedAndShared) {
    for (const WorkerId subscriber : subscribers_.at(NameOf(packet))) {
      if (subscriber != packet.origin) send(subscriber);
    }
  } else if (packet.origin == self() && !shard.Owns(packet.cell())) {
    send(Owner(packet.store(), packet.cell()));
  }
}

void Partition::Route(const Packet& packet, Bytes image) {
  Shard& shard = (*this)[packet.store()];
  const Status status = shard.status[packet.cell()];
  const bool own = packet.origin == messenger_.self();
  PDESMAS_ASSERT(
      shard.Owns(packet.cell()) == (Owner(packet.store(), packet.cell()) == messenger_.self()),
      "a cell has one owner");
  PDESMAS_ASSERT(gvt_ <= packet.key || packet.key == Key::EndOf(packet.key.time),
                 "nothing is written before GVT, except by a migration");
  shard.uses += own ? 1 : 0;

  if (status >= Status::kIdleReplica) Apply(packet, image);
  if (status == Status::kOwned && !own) {
    shard.status[packet.cell()] = Status::kOwnedAndWritten;
  } else if (status == Status::kOwned) {
    shard.latest_private_write = std::max(shard.latest_private_write, packet.key);
  }
  if (status == Status::kOwned || status == Status::kOwnedAndWritten) return;
  if (status == Status::kOwnedAndShared) {
    SendToSubscribers(packet, image);
  } else if (own) {
    messenger_.Send(Owner(packet.store(), packet.cell()), packet, image);
    ++shard.contention.packets;
    if (status == Status::kRequested) {
      AppendPacket(written_since_request_[NameOf(packet)], packet, image);
    }
  }
}

}  // namespace pdesmas::detail
