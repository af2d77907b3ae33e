#pragma once

#include <tsl/robin_map.h>

#include <memory>
#include <vector>

#include "clp/placement.h"
#include "clp/read_log.h"
#include "ssv/store.h"
#include "timewarp/courier.h"

namespace pdesmas::detail {

// The cells that one worker holds, its own and replicas of others', and the traffic that keeps
// them alike. A write goes to the cell's owner, which passes it on to the other subscribers.
class Holdings {
 public:
  // An owned cell is private until another worker writes it, and shared once one subscribes.
  enum class Status : std::uint8_t {
    kAbsent,
    kRequested,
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
    std::vector<CellIndex> owned;
    // The next cell to prefetch.
    CellIndex swept = 0;

    bool Holds(CellIndex cell) const { return status[cell] >= Status::kReplica; }
    bool IsPrivate(CellIndex cell) const { return status[cell] == Status::kOwned; }
    bool Owns(CellIndex cell) const { return status[cell] >= Status::kOwned; }
  };

  Holdings(std::span<const StoreSpec> stores, const Placement& placement, History& history,
           Courier& courier);

  Shard& operator[](StoreId store) { return shards_[Raw(store)]; }
  const Shard& operator[](StoreId store) const { return shards_[Raw(store)]; }

  // A write or anti-write: this worker's own, or one that has arrived.
  void Route(const Packet& packet, Bytes image);
  void Subscribe(StoreId store, CellIndex cell);
  void AddSubscriber(const Packet& request);
  void Import(const Packet& snapshot);

  // The cycles that writes have shown to be premature. The caller empties it.
  std::vector<Link>& premature() { return premature_; }

 private:
  static std::uint64_t NameOf(const Packet& packet) {
    return std::uint64_t{packet.channel} << 32 | packet.cell;
  }
  void Apply(const Packet& packet, Bytes image);

  const Placement& placement_;
  Courier& courier_;
  std::vector<Shard> shards_;
  tsl::robin_map<std::uint64_t, std::vector<WorkerId>> subscribers_;
  // Own writes to a requested cell: the snapshot lacks them, and the owner will not send them back.
  tsl::robin_map<std::uint64_t, Buffer> written_since_request_;
  std::vector<Link> premature_;
};

}  // namespace pdesmas::detail
