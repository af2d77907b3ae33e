#pragma once

#include <tsl/robin_map.h>

#include <functional>
#include <memory>
#include <vector>

#include "clp/backlog.h"
#include "clp/placement/placement.h"
#include "clp/read_log.h"
#include "ssv/store.h"
#include "timewarp/mechanisms.h"
#include "timewarp/messenger.h"

namespace pdesmas::detail {

// The cells that one worker holds, its own and replicas of others', and the traffic that keeps
// them alike. A write goes to the cell's owner, which passes it on to the other subscribers.
class Partition {
 public:
  // An owned cell is private until another worker writes it, and shared once one subscribes. A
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
    // A variable's reads and writes by this worker's agents, since they were last taken.
    std::uint64_t uses = 0;
    // The next cell to prefetch.
    CellIndex swept = 0;
    Rewrites rewrites{};
    // The only worker stops keeping a space that goes unread, and lists its agents anew when it is
    // needed. `relisting` is what that took last time, in cells and agents.
    bool stale = false;
    std::size_t rebuild_cost = 0;
    // The latest write to a private cell, and the latest of those and the reads of entries. Only
    // what is later than both may join the backlog.
    Key latest_private_write{Time(-1)};
    Key latest_use{};

    // If so, a read sees the present and a write goes last, with no look at the cell's history.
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

  // Refills a store with all that live in the space. Returns how many records it has looked at.
  using Rebuild = std::function<std::size_t(StoreId space, EntryStore& entries)>;

  Partition(std::span<const StoreSpec> stores, const Placement& placement, History& history,
            Messenger& messenger, const Thresholds& thresholds, MechanismCounts& mechanisms,
            Rebuild rebuild);

  Shard& operator[](StoreId store) { return shards_[Raw(store)]; }
  const Shard& operator[](StoreId store) const { return shards_[Raw(store)]; }

  // A write or anti-write: this worker's own, or one that has arrived.
  void Route(const Packet& packet, Bytes image);
  // An immediate move by the cycle that runs now, for the first time. Returns what is left of it to
  // be submitted as writes.
  [[gnu::always_inline]] Move Postpone(const Key& key, StoreId store, Move move, Bytes entry) {
    Shard& shard = shards_[Raw(store)];
    if (shard.stale) return {};
    if (!shard.backlog.Pays()) return move;
    if (sequential_) {
      shard.backlog.Add(key, move, entry);
      if (shard.backlog.large()) CatchUpOrMarkStale(shard);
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
    if (!shard.backlog.empty() || shard.stale) CatchUp(shard);
    if (!sequential_ && !shard.spec.deferred && shard.latest_use < key)
      shard.latest_use.Assign(key);
  }
  // Makes the backlog's writes before `end`. No read, nor sample, is left to come before
  // `committed`.
  void CatchUp(Shard& shard, const Key& end, const Key& committed);
  void CatchUp(Shard& shard) { CatchUp(shard, Key::Last(), gvt_); }
  void Commit(const Key& gvt);

  // Who holds what: holdings_tenure.cc.
  WorkerId Owner(StoreId store, CellIndex cell) const {
    return placement_.Owner(ownership_, store, cell);
  }
  void Subscribe(StoreId store, CellIndex cell);
  // Any packet between CLPs that is no write.
  void Receive(const Packet& packet);
  // Gives up the idle replicas, and returns how many. All reads before the last call must have
  // committed.
  std::size_t Expire();
  std::size_t replicas() const;
  // These two are for a pause, with all up to `key` committed and nothing in flight. The first
  // hands cells over to their new owners, and returns how many. The second makes cells private
  // again.
  std::size_t Repartition(Ownership next, const Key& key);
  void ForgetWriters();

  // The cycles that writes have shown to be premature. The caller empties it.
  std::vector<Link>& premature() { return premature_; }

 private:
  static std::uint64_t NameOf(const Packet& packet) {
    return std::uint64_t{Raw(packet.store())} << 32 | packet.cell();
  }
  void Apply(const Packet& packet, Bytes image);
  void Make(Shard& shard, const Key& key, Move move, Bytes entry, const Key& committed) const;
  void CatchUpIn(Shard& shard, CellIndex cell);
  void CatchUpOrMarkStale(Shard& shard);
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
  Rebuild rebuild_;
  Key gvt_;
  std::vector<Shard> shards_;
  tsl::robin_map<std::uint64_t, std::vector<WorkerId>> subscribers_;
  // Own writes to a requested cell: the snapshot lacks them, and the owner will not send them back.
  tsl::robin_map<std::uint64_t, Buffer> written_since_request_;
  // Handovers from workers that have heard of the next territories before this one.
  Buffer early_handovers_;
  std::vector<Link> premature_;
};

}  // namespace pdesmas::detail
