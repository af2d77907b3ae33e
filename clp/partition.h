#pragma once

#include <tsl/robin_map.h>

#include <span>
#include <vector>

#include "clp/placement/placement.h"
#include "clp/shard.h"
#include "timewarp/mechanisms.h"
#include "timewarp/messenger.h"
#include "timewarp/time_account.h"

namespace pdesmas::detail {

// Two workers own whole rows; more own parts of rows, and would each pay for whole huge pages.
inline Density DensityFor(std::uint32_t workers) {
  return workers <= 2 ? Density::kDense : Density::kSparse;
}

// The cells that one worker holds, both its own and replicas of other workers', and the protocol
// that keeps the copies consistent. A write goes to the cell's owner, which passes it on to the
// other subscribers.
class Partition {
 public:
  Partition(std::span<const StoreSpec> stores, const Placement& placement, const StoreParts& parts,
            Messenger& messenger, TimeAccount& time_account);

  Shard& operator[](StoreId store) { return shards_[Raw(store)]; }
  const Shard& operator[](StoreId store) const { return shards_[Raw(store)]; }
  std::span<Shard> shards() { return shards_; }
  std::span<const Shard> shards() const { return shards_; }
  WorkerId self() const { return messenger_.self(); }
  // A sequential run has no stragglers, so all its writes are final.
  bool sequential() const { return sequential_; }

  // Applies a write or anti-write if the cell is held here, and sends it on to the owner or the
  // subscribers. It may be this worker's own, or have arrived from another.
  void Route(const Packet& packet, Bytes image);
  // Sends an announcement on as it would a write.
  void RouteAnnouncement(const Packet& packet);
  // A final write is one that will never be cancelled, and that no read still to come must miss. It
  // needs no undo record.
  [[gnu::always_inline]] void WriteFinal(const Key& key, StoreId store, Item item, Bytes image) {
    if (sequential_ || (*this)[store].IsPrivate(item.cell)) {
      (*this)[store].store->Overwrite(item, image);
    } else {
      WriteFinalToSharedCell(key, store, item, image);
    }
  }
  // Tells the subscribers of an owned cell of a final write that has been made in place.
  void ForwardFinal(const Key& key, StoreId store, Item item, Bytes image);

  // Fossil collection.
  void Collect(const Key& gvt);
  const Key& gvt() const { return gvt_; }

  // Ownership and subscriptions: partition_ownership.cc.
  WorkerId Owner(StoreId store, CellIndex cell) const {
    return placement_.Owner(ownership_, store, cell);
  }
  std::uint64_t ownership_version() const { return ownership_.version; }
  void Subscribe(StoreId store, CellIndex cell);
  // Sends their subscribers the owned cells of a field that a rule has rewritten at `key`.
  void RefreshReplicas(const Key& key, StoreId field);
  // Handles any packet between CLPs but a write or anti-write.
  void Receive(const Packet& packet);
  // Gives up the store's idle replicas, and returns how many. All reads before the last call for
  // that store must have committed.
  std::size_t Expire(StoreId store);
  std::size_t replicas() const;
  // Repartition and ForgetWriters are for a pause, with all up to `key` committed and nothing in
  // flight. Repartition hands cells over to their new owners, and returns how many. ForgetWriters
  // makes the cells that other workers have only written private again.
  std::size_t Repartition(Ownership next, const Key& key);
  void ForgetWriters();

  // The caller rolls back the cycles that have made these reads, and empties the list.
  std::vector<PrematureRead>& premature() { return premature_; }

 private:
  using Status = Shard::Status;

  static std::uint64_t NameOf(const Packet& packet) {
    return std::uint64_t{Raw(packet.store())} << 32 | packet.cell();
  }
  void Apply(const Packet& packet, Bytes image);
  void WriteFinalToSharedCell(const Key& key, StoreId store, Item item, Bytes image);
  void SendToSubscribers(const Packet& packet, Bytes image);
  void AddSubscriber(const Packet& request);
  void RemoveSubscriber(const Packet& notice);
  void Import(const Packet& snapshot);
  void TakeOver(const Packet& handover);
  void Refresh(const Packet& packet);
  void SendCell(WorkerId to, const Packet& header);
  std::size_t HandOver(StoreId store, const Ownership& before, const Key& key);
  Packet Subscription(PacketType type, StoreId store, CellIndex cell) const {
    return Packet::Subscription(type, store, cell).From(messenger_.self());
  }

  const Placement& placement_;
  Ownership ownership_;
  Messenger& messenger_;
  bool sequential_;

  MechanismCounts& mechanisms_;
  TimeAccount& time_account_;

  Key gvt_;
  std::vector<Shard> shards_;
  tsl::robin_map<std::uint64_t, std::vector<WorkerId>, IdHash> subscribers_;
  // This worker's writes to cells that it has requested. The snapshot will lack them, and the owner
  // will not send them back.
  tsl::robin_map<std::uint64_t, Buffer, IdHash> written_since_request_;
  // Handovers from workers that learnt the new ownership before this one did.
  Buffer early_handovers_;
  std::vector<PrematureRead> premature_;
};

}  // namespace pdesmas::detail
