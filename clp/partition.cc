#include "clp/partition.h"

#include "ssv/entries/entry_store.h"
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

Partition::Partition(std::span<const StoreSpec> stores, const Placement& placement,
                     History& history, Messenger& messenger, const Thresholds& thresholds,
                     MechanismCounts& mechanisms, TimeAccount& time_account, Rebuild rebuild)
    : placement_(placement),
      ownership_(placement.first_ownership()),
      messenger_(messenger),
      sequential_(messenger.workers() == 1),
      stale_above_share_(thresholds.stale_above_share),
      mechanisms_(mechanisms),
      time_account_(time_account),
      rebuild_(std::move(rebuild)) {
  for (const StoreSpec& spec : stores) {
    const auto id = static_cast<StoreId>(shards_.size());
    const Lattice& lattice = placement.lattice(id);
    Shard& shard =
        shards_.emplace_back(Shard{spec,
                                   lattice,
                                   MakeStore(spec, lattice, history, placement.workers()),
                                   ReadLog(history, id, spec, lattice),
                                   {lattice.size(), Density::kSparse},
                                   Backlog(thresholds, spec.layout().size()),
                                   placement.CellsOf(ownership_, id, messenger.self())});
    shard.rebuild_cost = 2 * std::size_t{lattice.size()};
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
  const Revision revision =
      packet.type != PacketType::kWrite ? shard.store->Cancel(packet.key, item)
      : in_order ? static_cast<UndoStore&>(*shard.store).Append(packet.key, item, image)
                 : shard.store->Write(packet.key, item, image);
  shard.reads.FindPremature(packet.key, item, revision, premature_);
}

void Partition::ApplyMove(Shard& shard, const Key& key, Move move, Bytes entry,
                          const Key& committed) const {
  auto& entries = static_cast<EntryStore&>(*shard.store);
  if (sequential_ || key < committed) {
    mechanisms_.Count(Mechanism::kBacklogWithoutUndo);
    entries.Make(move, entry);
  } else {
    mechanisms_.Count(Mechanism::kBacklogWithUndo);
    move.ForEachWrite(entry, [&](Item item, Bytes image) { entries.Append(key, item, image); });
    shard.latest_private_write = std::max(shard.latest_private_write, key);
  }
}

[[gnu::flatten]] void Partition::ApplyBacklog(Shard& shard, const Key& end, const Key& committed) {
  if (shard.backlog.empty() && !shard.stale) return;
  auto& entries = static_cast<EntryStore&>(*shard.store);
  if (std::exchange(shard.stale, false)) {
    mechanisms_.Count(Mechanism::kIndexRebuild);
    entries.Clear(shard.lattice.size());
    shard.rebuild_cost =
        shard.lattice.size() + rebuild_(static_cast<StoreId>(&shard - shards_.data()), entries);
  }
  shard.backlog.Take(end, entries, [&](const Key& key, Move move, Bytes entry) {
    ApplyMove(shard, key, move, entry, committed);
  });
}

// Applies only the backlog's writes to one cell. The others go on waiting, and may yet commit and
// need no undo record.
void Partition::ApplyBacklogIn(Shard& shard, CellIndex cell) {
  shard.backlog.TakeCell(cell, [&](const Key& key, Move move, Bytes entry) {
    ApplyMove(shard, key, move, entry, gvt_);
  });
}

// Adding an agent in a rebuild costs a third as much as moving it, so little is lost if the space
// is read soon after it goes stale.
[[gnu::noinline]] void Partition::ApplyBacklogOrMarkStale(Shard& shard) {
  shard.stale = shard.spec.type == StoreType::kSpace &&
                static_cast<double>(shard.backlog.writes_since_read()) >
                    stale_above_share_ * static_cast<double>(shard.rebuild_cost);
  if (shard.stale) {
    shard.backlog.Drop();
  } else {
    ApplyBacklog(shard);
  }
}

void Partition::Commit(const Key& gvt) {
  gvt_ = gvt;
  for (Shard& shard : shards_) {
    if (shard.backlog.large()) ApplyBacklog(shard, gvt, gvt);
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
  if (status == Status::kOwned) own ? ApplyBacklog(shard) : ApplyBacklogIn(shard, packet.cell());
  if (status >= Status::kIdleReplica) Apply(packet, image);
  if (status == Status::kOwned && !own) {
    shard.status[packet.cell()] = Status::kOwnedAndWritten;
  } else if (status == Status::kOwned) {
    shard.latest_private_write = std::max(shard.latest_private_write, packet.key);
    shard.latest_use = std::max(shard.latest_use, packet.key);
  }
  if (status == Status::kOwned || status == Status::kOwnedAndWritten) return;
  if (status == Status::kOwnedAndShared) {
    for (const WorkerId subscriber : subscribers_.at(NameOf(packet))) {
      if (subscriber == packet.origin) continue;
      messenger_.Send(subscriber, packet, image);
      ++shard.contention.packets;
    }
  } else if (own) {
    messenger_.Send(Owner(packet.store(), packet.cell()), packet, image);
    ++shard.contention.packets;
    if (status == Status::kRequested) {
      AppendPacket(written_since_request_[NameOf(packet)], packet, image);
    }
  } else {
    ++shard.updates;
  }
}

}  // namespace pdesmas::detail
