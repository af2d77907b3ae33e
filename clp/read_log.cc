#include "clp/read_log.h"

#include "ssv/arcs.h"

namespace pdesmas::detail {
namespace {

constexpr double kNearCells = 2;

bool ReadsTheSame(const StoreSpec& spec, Bytes before, Bytes after) {
  const bool entries = spec.type == StoreType::kSpace || spec.type == StoreType::kRoster;
  if (!entries || before.empty() || after.empty()) return SameBytes(before, after);
  return SameBytes(before.subspan(sizeof(EntryHead)), after.subspan(sizeof(EntryHead)));
}

}  // namespace

ReadLog::ReadLog(History& history, StoreId store, const StoreSpec& spec, const Lattice& lattice)
    : history_(history),
      store_(store),
      spec_(spec),
      lattice_(lattice),
      chains_(lattice.size(), Density::kSparse) {
  for (std::size_t axis = 0; axis < widest_near_.size(); ++axis) {
    const bool used = axis < static_cast<std::size_t>(spec.geometry.dimensions);
    widest_near_[axis] = used ? kNearCells * lattice.side(axis) : HUGE_VAL;
  }
}

void ReadLog::Add(const Reading& reading, const Region& region) {
  const auto within = [&](const Coordinates& limit) {
    return region.reach[0] <= limit[0] && region.reach[1] <= limit[1] &&
           region.reach[2] <= limit[2];
  };
  bool near = within(near_reach_);
  if (!near && within(widest_near_)) {
    near = true;
    for (std::size_t axis = 0; axis < near_reach_.size(); ++axis) {
      near_reach_[axis] = std::max(near_reach_[axis], region.reach[axis]);
    }
  }
  // A centre may lie beyond a wall.
  Link& head =
      near ? chains_[lattice_.CellOf(spec_.geometry.Confined(region.centre))] : wide_chain_;
  Insert<RegionRead>(head, reading).region = region;
}

[[gnu::always_inline]] inline std::pair<ReadLog::Read*, const Event*> ReadLog::FirstStanding(
    Link& link) const {
  while (Read* read = history_.Find<Read>(link)) {
    const Event* cycle = history_.Find<Event>(read->cycle);
    if (cycle == nullptr) break;
    if ((cycle->flags & Event::kUndone) == 0) return {read, cycle};
    link = read->earlier;
  }
  return {};
}

Link* ReadLog::PlaceInChain(Link& head, const Key& rank) const {
  for (Link* link = &head;;) {
    const auto [read, cycle] = FirstStanding(*link);
    if (read == nullptr || Rank(cycle->key) <= rank) return link;
    link = &read->earlier;
  }
}

template <class Record, class Affected>
void ReadLog::Walk(Link& head, const Key& after, const Key& until, Affected affected,
                   std::vector<PrematureRead>& premature) {
  for (Link* link = &head;;) {
    const auto [read, cycle] = FirstStanding(*link);
    if (read == nullptr || cycle->key <= after) return;
    if (cycle->key <= until && affected(static_cast<const Record&>(*read), *cycle))
      premature.push_back({read->cycle, store_});
    link = &read->earlier;
  }
}

// A read is premature if its key is after the write's and up to `revision.until`, and it read the
// item. For a range read, that means that it covered the entry's old or new position.
void ReadLog::Search(const Key& key, Item item, const Revision& revision,
                     std::vector<PrematureRead>& premature) {
  if (ReadsTheSame(spec_, revision.before, revision.after)) return;
  // A read of links takes an agent's whole list.
  if (spec_.type == StoreType::kLinks) item.name = Raw(ArcWrite::Of(revision.after).node);
  if (spec_.type != StoreType::kSpace) {
    const auto same_item = [&](const ItemRead& read, const Event&) {
      return read.group == item.name / kGroup && (read.members & BitOf(item)) != 0;
    };
    Walk<ItemRead>(chains_[item.cell], key, revision.until, same_item, premature);
    return;
  }
  for (const Bytes entry : {revision.before, revision.after}) {
    if (entry.empty()) continue;
    const Coordinates position = spec_.layout().Position(entry.data());
    const auto covers = [&](const RegionRead& read, const Event& cycle) {
      return Raw(cycle.key.agent) != item.name &&
             Geometry::Covers(read.region, spec_.geometry.Offset(read.region.centre, position));
    };
    Walk<RegionRead>(wide_chain_, key, revision.until, covers, premature);
    lattice_.ForEachCell(lattice_.CoverOf({position, near_reach_}), [&](CellIndex cell) {
      Walk<RegionRead>(chains_[cell], key, revision.until, covers, premature);
    });
  }
}

}  // namespace pdesmas::detail
