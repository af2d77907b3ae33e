#pragma once

#include <tsl/robin_map.h>

#include <functional>
#include <memory>
#include <vector>

#include "clp/backlog.h"
#include "clp/contention.h"
#include "clp/placement/placement.h"
#include "clp/read_log.h"
#include "ssv/store.h"
#include "timewarp/mechanisms.h"
#include "timewarp/messenger.h"
#include "timewarp/time_account.h"

namespace pdesmas::detail {

// The cells that one worker holds, both its own and replicas of other workers', and the protocol
// that keeps the copies consistent. A write goes to the cell's owner, which passes it on to the
// other subscribers.
class Partition {
 public:
  // An owned cell is private until another worker writes it, and shared while one subscribes. A
  // replica is idle if it has not been read since the last call of Expire.
  enum class Status : std::uint8_t {
    kAbsent,
    kRequested,
    kIdleReplica,
    kReplica,
    kOwned,
    kOwnedAndWritten,
    kOwnedAndShared
  };

  // One store, as this worker has it.
  struct Shard {
    const StoreSpec& spec;
    const Lattice& lattice;
    std::unique_ptr<Store> store;
    ReadLog reads;
    ZeroedArray<Status> status;
    Backlog backlog;
    std::vector<CellIndex> owned;
    std::vector<CellIndex> replicas{};
    // For a variable: its reads and writes by this worker's agents since the last load report.
    std::uint64_t uses = 0;
    Contention contention{};
    // Totals since the start: reads that found a cell absent, cells fetched, and other workers'
    // writes to replicas.
    std::uint64_t misses = 0;
    std::uint64_t fetched = 0;
    std::uint64_t updates = 0;
    // The next cell to prefetch.
    CellIndex swept = 0;
    Rewrites rewrites{};
    // A sequential run stops updating a space that goes unread, and rebuilds it from the agents'
    // records when it is needed. `rebuild_cost` is the cells and agents that the last rebuild
    // visited.
    bool stale = false;
    std::size_t rebuild_cost = 0;
    // The key of the latest write to a private cell, and that of the latest such write or read of
    // entries. Only a write that is later than both may join the backlog.
    Key latest_private_write{Time(-1)};
    Key latest_use{};

    // Whether an access at `key` comes after every write to the cell. A read then sees the present
    // and a write is appended, with no search of the cell's history.
    bool IsInOrder(const Key& key, CellIndex cell) const {
      return IsPrivate(cell) && latest_private_write < key;
    }
    // Returns false if the worker does not hold the cell.
    bool NoteRead(CellIndex cell) const {
      if (status[cell] >= Status::kReplica) [[likely]]
        return true;
      if (status[cell] == Status::kIdleReplica) status[cell] = Status::kReplica;
      return status[cell] == Status::kReplica;
    }
    bool IsPrivate(CellIndex cell) const { return status[cell] == Status::kOwned; }
    bool Owns(CellIndex cell) const { return status[cell] >= Status::kOwned; }
  };

  // Refills a store with the entries of the space's living agents. Returns how many records it has
  // visited.
  using Rebuild = std::function<std::size_t(StoreId space, EntryStore& entries)>;

  Partition(std::span<const StoreSpec> stores, const Placement& placement, History& history,
            Messenger& messenger, const Thresholds& thresholds, MechanismCounts& mechanisms,
            TimeAccount& time_account, Rebuild rebuild);

  Shard& operator[](StoreId store) { return shards_[Raw(store)]; }
  const Shard& operator[](StoreId store) const { return shards_[Raw(store)]; }

  // Applies a write or anti-write if the cell is held here, and sends it on to the owner or the
  // subscribers. It may be this worker's own, or have arrived from another.
  void Route(const Packet& packet, Bytes image);
  // Offers to the backlog an immediate move by the running cycle, which is not a replay. Returns
  // the part of the move that must still be submitted as writes.
  [[gnu::always_inline]] Move Postpone(const Key& key, StoreId store, Move move, Bytes entry) {
    Shard& shard = shards_[Raw(store)];
    if (shard.stale) return {};
    if (!shard.backlog.Pays()) return move;
    if (sequential_) {
      shard.backlog.Add(key, move, entry);
      if (shard.backlog.large()) ApplyBacklogOrMarkStale(shard);
      return {};
    }
    if (key < shard.latest_use) return move;
    Move rest;
    if (move.from != Move::kNowhere && !shard.IsPrivate(move.from)) std::swap(move.from, rest.from);
    if (move.to != Move::kNowhere && !shard.IsPrivate(move.to)) std::swap(move.to, rest.to);
    if (!move.empty()) shard.backlog.Add(key, move, entry);
    shard.latest_use.Assign(key);
    return rest;
  }
  [[gnu::always_inline]] void PrepareToRead(Shard& shard, const Key& key) {
    shard.backlog.NoteRead();
    if (!shard.backlog.empty() || shard.stale) ApplyBacklog(shard);
    if (!sequential_ && !shard.spec.deferred && shard.latest_use < key)
      shard.latest_use.Assign(key);
  }
  // Applies the backlog's writes before `end`. No read or sample is still to come before
  // `committed`, so the writes before that need no undo records.
  void ApplyBacklog(Shard& shard, const Key& end, const Key& committed);
  void ApplyBacklog(Shard& shard) { ApplyBacklog(shard, Key::Last(), gvt_); }
  void Commit(const Key& gvt);

  // Ownership and subscriptions: partition_ownership.cc.
  WorkerId Owner(StoreId store, CellIndex cell) const {
    return placement_.Owner(ownership_, store, cell);
  }
  void Subscribe(StoreId store, CellIndex cell);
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
  static std::uint64_t NameOf(const Packet& packet) {
    return std::uint64_t{Raw(packet.store())} << 32 | packet.cell();
  }
  void Apply(const Packet& packet, Bytes image);
  void ApplyMove(Shard& shard, const Key& key, Move move, Bytes entry, const Key& committed) const;
  void ApplyBacklogIn(Shard& shard, CellIndex cell);
  void ApplyBacklogOrMarkStale(Shard& shard);
  void AddSubscriber(const Packet& request);
  void RemoveSubscriber(const Packet& notice);
  void Import(const Packet& snapshot);
  void TakeOver(const Packet& handover);
  void SendCell(WorkerId to, const Packet& header);
  std::size_t HandOver(StoreId store, const Ownership& before, const Key& key);
  Packet Subscription(PacketType type, StoreId store, CellIndex cell) const {
    return Packet::Subscription(type, store, cell).From(messenger_.self());
  }

  const Placement& placement_;
  Ownership ownership_;
  Messenger& messenger_;
  bool sequential_;
  double stale_above_share_;
  MechanismCounts& mechanisms_;
  TimeAccount& time_account_;
  Rebuild rebuild_;
  Key gvt_;
  std::vector<Shard> shards_;
  tsl::robin_map<std::uint64_t, std::vector<WorkerId>> subscribers_;
  // This worker's writes to cells that it has requested. The snapshot will lack them, and the owner
  // will not send them back.
  tsl::robin_map<std::uint64_t, Buffer> written_since_request_;
  // Handovers from workers that learnt the new ownership before this one did.
  Buffer early_handovers_;
  std::vector<PrematureRead> premature_;
};

}  // namespace pdesmas::detail
