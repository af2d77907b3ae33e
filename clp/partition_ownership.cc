// How a worker comes to hold a cell, and gives it up: subscriptions and handovers.
#include <algorithm>
#include <iterator>

#include "clp/partition.h"

namespace pdesmas::detail {
namespace {

void Drop(const Shard& shard, CellIndex cell) {
  shard.store->Drop(cell);
  shard.status[cell] = Shard::Status::kAbsent;
}

// The cell's writes so far then count among the private ones.
void MakePrivate(Shard& shard, CellIndex cell) {
  shard.status[cell] = CellStatus::kOwned;
  if (shard.spec.type == StoreType::kVariable) return;
  shard.latest_private_write =
      std::max(shard.latest_private_write, shard.undoable().latest_write());
}

}  // namespace

void Partition::Receive(const Packet& packet) {
  if (packet.type == PacketType::kSubscribe) AddSubscriber(packet);
  if (packet.type == PacketType::kUnsubscribe) RemoveSubscriber(packet);
  if (packet.type == PacketType::kSnapshot) Import(packet);
  if (packet.type == PacketType::kHandover) TakeOver(packet);
  if (packet.type == PacketType::kRefresh) Refresh(packet);
}

void Partition::RefreshReplicas(const Key& key, StoreId field) {
  const Shard& shard = (*this)[field];
  Buffer values;
  for (const CellIndex cell : shard.owned) {
    if (shard.status[cell] != Status::kOwnedAndShared) continue;
    mechanisms_.Count(Mechanism::kRefresh);
    values.clear();
    shard.field().CopyCells(Key::Last(), cell, 0, values);
    SendToSubscribers(Packet::ForField(PacketType::kRefresh, key, field, cell).From(self()),
                      values.bytes());
  }
}

// No cycle has run beyond the rule, so no read is premature. A snapshot that is still to come has
// these values too.
void Partition::Refresh(const Packet& packet) {
  Shard& shard = (*this)[packet.store()];
  if (shard.status[packet.cell()] < Status::kIdleReplica) return;
  Reader in(packet.payload());
  shard.field().CopyIn(packet.cell(), in, shard.field().Present(0));
}

void Partition::SendCell(WorkerId to, const Packet& header) {
  Buffer contents;
  Shard& shard = (*this)[header.store()];
  shard.store->Export(header.cell(), contents);
  ++shard.contention.packets;
  messenger_.Send(to, header, contents.bytes());
}

void Partition::Subscribe(StoreId store, CellIndex cell) {
  Shard& shard = (*this)[store];
  if (shard.status[cell] != Status::kAbsent) return;
  shard.status[cell] = Status::kRequested;
  ++shard.awaited;
  messenger_.Send(Owner(store, cell), Subscription(PacketType::kSubscribe, store, cell));
}

void Partition::AddSubscriber(const Packet& request) {
  Shard& shard = (*this)[request.store()];
  PDESMAS_ASSERT(shard.Owns(request.cell()), "a subscription goes to the cell's owner");

  shard.status[request.cell()] = Status::kOwnedAndShared;
  subscribers_[NameOf(request)].push_back(request.origin);
  SendCell(request.origin, Subscription(PacketType::kSnapshot, request.store(), request.cell()));
}

void Partition::Import(const Packet& snapshot) {
  Shard& shard = (*this)[snapshot.store()];
  PDESMAS_ASSERT(shard.status[snapshot.cell()] == Status::kRequested,
                 "a snapshot answers a subscription");
  Reader in(snapshot.payload());
  shard.store->Import(snapshot.cell(), in);
  shard.status[snapshot.cell()] = Status::kReplica;
  shard.replicas.push_back(snapshot.cell());
  --shard.awaited;
  const auto own = written_since_request_.find(NameOf(snapshot));
  if (own == written_since_request_.end()) return;
  for (const Packet& packet : Packets(own.value())) Apply(packet, packet.payload());
  written_since_request_.erase(own);
}

// Writes that are still in flight find the cell absent and are dropped. A later snapshot includes
// them.
std::size_t Partition::Expire(StoreId store) {
  Shard& shard = (*this)[store];
  return std::erase_if(shard.replicas, [&](CellIndex cell) {
    if (std::exchange(shard.status[cell], Status::kIdleReplica) == Status::kReplica) return false;
    Drop(shard, cell);
    messenger_.Send(Owner(store, cell), Subscription(PacketType::kUnsubscribe, store, cell));
    return true;
  });
}

std::size_t Partition::replicas() const {
  std::size_t count = 0;
  for (const Shard& shard : shards_) count += shard.replicas.size();
  return count;
}

void Partition::RemoveSubscriber(const Packet& notice) {
  std::vector<WorkerId>& subscribers = subscribers_.at(NameOf(notice));
  std::erase(subscribers, notice.origin);
  if (!subscribers.empty()) return;
  subscribers_.erase(NameOf(notice));
  Shard& shard = (*this)[notice.store()];
  MakePrivate(shard, notice.cell());
  if (shard.spec.type != StoreType::kSpace) return;
  // A stage relies on finding all other workers' agents in the cells that are not private.
  shard.ForEachForeignEntry(notice.cell(), self(), [&](Slot /*slot*/) {
    shard.status[notice.cell()] = Status::kOwnedAndWritten;
  });
}

void Partition::ForgetWriters() {
  for (Shard& shard : shards_) {
    for (const CellIndex cell : shard.owned) {
      if (shard.status[cell] == Status::kOwnedAndWritten) MakePrivate(shard, cell);
    }
  }
}

// Each subscriber can tell from the new ownership that a cell has changed owner, so its
// subscription ends without a packet.
std::size_t Partition::HandOver(StoreId store, const Ownership& before, const Key& key) {
  Shard& shard = shards_[Raw(store)];

  std::erase_if(shard.replicas, [&](CellIndex cell) {
    if (Owner(store, cell) == placement_.Owner(before, store, cell)) return false;
    Drop(shard, cell);
    return true;
  });
  const std::vector<CellIndex> former = std::move(shard.owned);
  shard.SetOwned(placement_.CellsOf(ownership_, store, self()));
  std::vector<CellIndex> lost;
  std::ranges::set_difference(former, shard.owned, std::back_inserter(lost));
  for (const CellIndex cell : lost) {
    const Packet handover = Packet::Handover(key, store, cell, ownership_.version);
    SendCell(Owner(store, cell), handover);
    subscribers_.erase(NameOf(handover));
    Drop(shard, cell);
  }
  return lost.size();
}

std::size_t Partition::Repartition(Ownership next, const Key& key) {
  const Ownership before = std::exchange(ownership_, std::move(next));
  std::size_t lost = 0;
  for (std::size_t i = 0; i < shards_.size(); ++i)
    lost += HandOver(static_cast<StoreId>(i), before, key);
  Buffer early = std::exchange(early_handovers_, {});
  for (const Packet& handover : Packets(early)) TakeOver(handover);
  return lost;
}

void Partition::TakeOver(const Packet& handover) {
  if (handover.ownership_version() > ownership_.version) {
    AppendPacket(early_handovers_, handover, handover.payload());
    return;
  }
  Shard& shard = (*this)[handover.store()];
  PDESMAS_ASSERT(
      !shard.Owns(handover.cell()) && Owner(handover.store(), handover.cell()) == messenger_.self(),
      "a cell has one owner");
  Drop(shard, handover.cell());
  Reader in(handover.payload());
  shard.store->Import(handover.cell(), in);
  MakePrivate(shard, handover.cell());
}

}  // namespace pdesmas::detail
