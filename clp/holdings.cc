#include "clp/holdings.h"

#include "ssv/entry_store.h"
#include "ssv/field_store.h"
#include "ssv/variable_store.h"

namespace pdesmas::detail {
namespace {

std::unique_ptr<Store> MakeStore(const StoreSpec& spec, const Lattice& lattice, History& history,
                                 std::uint32_t workers) {
  if (spec.type == StoreType::kVariable)
    return std::make_unique<VariableStore>(spec.initial.bytes());
  // Two workers own whole rows; more own parts of rows, and would each pay for whole huge pages.
  const Density density = workers <= 2 ? Density::kDense : Density::kSparse;
  if (spec.type == StoreType::kField) {
    return std::make_unique<FieldStore>(history, lattice, spec.value_size, density);
  }
  const bool with_columns = spec.type == StoreType::kSpace && !spec.geometry.grid;
  return std::make_unique<EntryStore>(history, lattice.size(), spec.layout(), with_columns,
                                      density);
}

}  // namespace

Holdings::Holdings(std::span<const StoreSpec> stores, const Placement& placement, History& history,
                   Courier& courier, std::size_t bulk)
    : placement_(placement), courier_(courier), alone_(courier.workers() == 1) {
  for (const StoreSpec& spec : stores) {
    const auto id = static_cast<StoreId>(shards_.size());
    const Lattice& lattice = placement.lattice(id);
    Shard& shard =
        shards_.emplace_back(Shard{spec,
                                   lattice,
                                   MakeStore(spec, lattice, history, placement.workers()),
                                   ReadLog(history, spec, lattice),
                                   {lattice.size(), Density::kSparse},
                                   Backlog(bulk),
                                   {}});
    for (CellIndex cell = 0; cell < lattice.size(); ++cell) {
      if (placement.Owner(id, cell) != courier.self()) continue;
      shard.status[cell] = Status::kOwned;
      shard.owned.push_back(cell);
    }
  }
}

void Holdings::Apply(const Packet& packet, Bytes image) {
  const Shard& shard = shards_[packet.channel];
  const Item item{packet.cell, packet.target};
  const bool in_order =
      shard.spec.type != StoreType::kVariable && shard.IsInOrder(packet.key, packet.cell);
  const Revision revision =
      packet.type != PacketType::kWrite ? shard.store->Cancel(packet.key, item)
      : in_order ? static_cast<UndoStore&>(*shard.store).Append(packet.key, item, image)
                 : shard.store->Write(packet.key, item, image);
  shard.reads.FindPremature(packet.key, item, revision, premature_);
}

void Holdings::CatchUp(Shard& shard, const Key& end, const Key& committed) {
  if (shard.backlog.empty()) return;
  auto& entries = static_cast<EntryStore&>(*shard.store);
  shard.backlog.Take(end, entries, [&](const Packet& write) {
    if (alone_ || write.key < committed) {
      entries.Overwrite({write.cell, write.target}, write.payload());
    } else {
      entries.Append(write.key, {write.cell, write.target}, write.payload());
      shard.latest_private_write = write.key;
    }
  });
}

void Holdings::Commit(const Key& gvt) {
  gvt_ = gvt;
  for (Shard& shard : shards_) {
    if (shard.backlog.large()) CatchUp(shard, gvt, gvt);
  }
}

void Holdings::Route(const Packet& packet, Bytes image) {
  Shard& shard = shards_[packet.channel];
  const Status status = shard.status[packet.cell];
  if (status == Status::kOwned) CatchUp(shard);
  if (status >= Status::kReplica) Apply(packet, image);
  if (status == Status::kOwned && packet.origin != courier_.self()) {
    shard.status[packet.cell] = Status::kOwnedAndWritten;
  } else if (status == Status::kOwned) {
    shard.latest_private_write = std::max(shard.latest_private_write, packet.key);
    shard.latest_use = std::max(shard.latest_use, packet.key);
  }
  if (status == Status::kOwned || status == Status::kOwnedAndWritten) return;
  if (status == Status::kOwnedAndShared) {
    for (const WorkerId subscriber : subscribers_.at(NameOf(packet))) {
      if (subscriber != packet.origin) courier_.Send(subscriber, packet, image);
    }
  } else if (packet.origin == courier_.self()) {
    courier_.Send(placement_.Owner(StoreId{packet.channel}, packet.cell), packet, image);
    if (status == Status::kRequested) {
      AppendPacket(written_since_request_[NameOf(packet)], packet, image);
    }
  }
}

void Holdings::Subscribe(StoreId store, CellIndex cell) {
  Status& status = shards_[Raw(store)].status[cell];
  if (status != Status::kAbsent) return;
  status = Status::kRequested;
  courier_.Send(placement_.Owner(store, cell), {.cell = cell,
                                                .channel = Raw(store),
                                                .type = PacketType::kSubscribe,
                                                .origin = courier_.self()});
}

void Holdings::AddSubscriber(const Packet& request) {
  Shard& shard = shards_[request.channel];
  CatchUp(shard);
  shard.status[request.cell] = Status::kOwnedAndShared;
  subscribers_[NameOf(request)].push_back(request.origin);
  Buffer snapshot;
  shard.store->Export(request.cell, snapshot);
  courier_.Send(request.origin,
                {.cell = request.cell, .channel = request.channel, .type = PacketType::kSnapshot},
                snapshot.bytes());
}

void Holdings::Import(const Packet& snapshot) {
  const Shard& shard = shards_[snapshot.channel];
  Reader in(snapshot.payload());
  shard.store->Import(snapshot.cell, in);
  shard.status[snapshot.cell] = Status::kReplica;
  const auto own = written_since_request_.find(NameOf(snapshot));
  if (own == written_since_request_.end()) return;
  for (const Packet& packet : Packets(own.value())) Apply(packet, packet.payload());
  written_since_request_.erase(own);
}

}  // namespace pdesmas::detail
