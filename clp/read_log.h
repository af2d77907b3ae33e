#pragma once

#include <vector>

#include "clp/reading.h"
#include "core/memory/pages.h"
#include "ssv/store_spec.h"

namespace pdesmas::detail {

// The uncommitted reads of one store by one worker's agents, chained for each cell from the latest
// key back. It finds the reads that a straggler write or an anti-write makes premature, and no
// others.
class ReadLog {
 public:
  ReadLog(History& history, const StoreSpec& spec, const Lattice& lattice);

  void Add(const Reading& reading, Item item) {
    Insert<ItemRead>(chains_[item.cell], reading).name = item.name;
  }
  // A range read takes one record, however many agents the region holds.
  void Add(const Reading& reading, const Region& region);

  // Appends to `premature` the cycles that have read what the write at `key` has changed. A write
  // that is later than every read is not a straggler, and costs one comparison.
  void FindPremature(const Key& key, Item item, const Revision& revision,
                     std::vector<Link>& premature) const {
    if (key < latest_) Search(key, item, revision, premature);
  }

 private:
  struct alignas(kAlignment) Read {
    Link earlier;
    Link cycle;
  };
  struct ItemRead : Read {
    std::uint64_t name;
  };
  struct RegionRead : Read {
    Region region;
  };

  // The key that orders a chain. All reads of a deferred store within an instant see the same
  // values, so they need no order among themselves.
  Key Rank(const Key& key) const { return spec_.deferred ? key.InstantStart() : key; }

  template <class Record>
  Record& Insert(Link& head, const Reading& reading) {
    const Key rank = Rank(reading.key);
    Link* link = &head;
    if (rank < latest_) {
      link = PlaceInChain(head, rank);
    } else {
      latest_ = rank;
    }
    const History::Slot slot = history_.Append(reading.key, sizeof(Record));
    auto* record = new (slot.data) Record;
    record->earlier = std::exchange(*link, slot.link);
    record->cycle = reading.cycle;
    return *record;
  }

  Link* PlaceInChain(Link& head, const Key& rank) const;
  void Search(const Key& key, Item item, const Revision& revision,
              std::vector<Link>& premature) const;
  template <class Record, class Affected>
  void Walk(Link head, const Key& after, const Key& until, Affected affected,
            std::vector<Link>& premature) const;

  History& history_;
  const StoreSpec& spec_;
  const Lattice& lattice_;
  // A region's record is chained at its centre's cell, so a search looks `near_reach_` around a
  // write. Regions too wide for that to be cheap share one chain.
  ZeroedArray<Link> chains_;
  Link wide_chain_ = Link::kNone;
  Coordinates near_reach_{};
  Coordinates widest_near_{};
  Key latest_;
};

}  // namespace pdesmas::detail
