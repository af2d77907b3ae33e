#include "alp/direct/stage_order.h"

#include <algorithm>
#include <numeric>
#include <ranges>

#include "core/text.h"

namespace pdesmas::detail {
namespace {

// Void tickets come first among those with their tie-break.
bool HasEarlierKey(const Stage& stage, const Ticket& a, const Ticket& b) {
  if (a.tie != b.tie) return a.tie < b.tie;
  const AgentRecord* first = stage.AgentOf(a);
  const AgentRecord* second = stage.AgentOf(b);
  if (first == nullptr || second == nullptr) return second != nullptr;
  if (first == second) RefuseRepeatedKey({stage.key.time, stage.key.stage, a.tie, first->id});
  return first->id < second->id;
}

std::uint64_t PlaceOfRecord(std::uint8_t kind, std::uint32_t slot) {
  return std::uint64_t{kind} << 32 | slot;
}

// An agent has one place for all its cycles, so they stay in key order.
std::uint64_t PlaceOfAgent(const AgentRecord& agent, bool situated) {
  const AgentId id = agent.id;
  if (!situated) return PlaceOfRecord(agent.kind, agent.slot);
  // As much of the id's order as 32 bits can hold.
  return std::uint64_t{agent.cell} << 32 |
         (Raw(id) >> 30 == 0 ? Raw(id) : Raw(id) >> 32 | 1U << 31);
}

// If no agent has a position, the order of place needs no look at a record. A stage's first few
// wake-ups have been events, and so come last. Returns false if many are out of order.
bool MergeInOrderOfRecords(Stage& stage) {
  constexpr std::ptrdiff_t kInOrderForOneOut = 64;
  for (std::size_t kind = 0; kind < stage.agents.kinds(); ++kind) {
    if (stage.agents.layout(kind).situated) return false;
  }
  Tickets& tickets = stage.tickets;
  const auto place = [](const Ticket& ticket) { return PlaceOfRecord(ticket.kind, ticket.slot); };
  auto end = std::ranges::adjacent_find(tickets, std::greater_equal(), place);
  if (!stage.events.empty() || (tickets.end() - end) * kInOrderForOneOut > std::ssize(tickets))
    return false;

  const auto before = [&](const Ticket& a, const Ticket& b) {
    return place(a) != place(b) ? place(a) < place(b) : HasEarlierKey(stage, a, b);
  };
  std::vector<Ticket> rest(end, tickets.end());
  std::ranges::sort(rest, before);
  for (auto to = tickets.end(); !rest.empty(); rest.pop_back()) {
    const auto first = std::lower_bound(tickets.begin(), end, rest.back(), before);
    to = std::move_backward(first, std::exchange(end, first), to);
    *--to = rest.back();
  }
  return true;
}

// The stores whose owners decide which worker's cycles can touch a place.
bool BoundsRegions(const StoreSpec& store, const Geometry& shape) {
  const bool immediate_field = store.type == StoreType::kField && !store.deferred;
  return (store.type == StoreType::kSpace || immediate_field) && store.geometry.SameShape(shape);
}

// A grid and a continuous space can have the same shape.
bool HasOnlyGrids(const Definition& definition, const Geometry& shape) {
  return std::ranges::all_of(definition.stores, [&](const StoreSpec& store) {
    return !BoundsRegions(store, shape) || store.geometry.grid;
  });
}

}  // namespace

void RefuseRepeatedKey(const Key& key) {
  throw ModelError("two cycles of agent " + std::to_string(Raw(key.agent)) + " at time " +
                   FormatNumber(key.time.value) + " drew the same tie-break; use another seed");
}

[[gnu::noinline]] void StageOrder::ByKey(Stage& stage, std::uint32_t threads) {
  const auto before = [&](const Ticket& a, const Ticket& b) { return HasEarlierKey(stage, a, b); };
  Tickets& spare = parts_.event_list.tickets().Spare(stage.key.phase(), stage.tickets.size());
  spare.resize(stage.tickets.size());
  by_tie_.Sort(stage.tickets, spare, before, [](std::span<const Ticket> /*part*/) {}, threads);
  stage.tickets.swap(spare);
  spare.clear();
}

// With no position, it needs no look at the record.
std::uint64_t StageOrder::PlaceOf(const Stage& stage, const Ticket& ticket) {
  const Address address = stage.AddressOf(ticket);
  return stage.agents.layout(address.kind).situated
             ? PlaceOfAgent(stage.RecordOf(ticket), true)
             : PlaceOfRecord(static_cast<std::uint8_t>(address.kind), address.slot);
}

// Cycles that run by place wake their agents again in nearly that order. So this uses Levcopoulos
// and Petersson's Splitsort: each pair that is out of order is set aside, and those are sorted
// apart and merged back.
void StageOrder::ByPlace(Stage& stage) {
  parts_.mechanisms.Count(Mechanism::kStageByPlace);

  parts_.event_list.tickets().Spare(stage.key.phase(), stage.tickets.size());
  if (MergeInOrderOfRecords(stage)) return;
  displaced_.clear();
  Ticket* const tickets = stage.tickets.data();
  std::uint64_t* const places = Scratch(places_, stage.tickets.size()).data();
  std::size_t kept = 0;
  stage.ForEachAgent([&](std::size_t i, const AgentRecord* agent) {
    const std::uint64_t place = agent != nullptr
                                    ? PlaceOfAgent(*agent, stage.agents.layout(*agent).situated)
                                : kept > 0 ? places[kept - 1] + 1
                                           : 0;
    if (kept == 0 || places[kept - 1] < place) {
      places[kept] = place;
      tickets[kept++] = tickets[i];
    } else {
      --kept;
      displaced_.push_back({places[kept], tickets[kept]});
      displaced_.push_back({place, tickets[i]});
    }
  });
  const auto before = [&](const Placed& a, const Placed& b) {
    return a.place != b.place ? a.place < b.place : HasEarlierKey(stage, a.ticket, b.ticket);
  };
  by_place_.Sort(displaced_, before,
                 [&](std::span<Placed> equal) { std::ranges::stable_sort(equal, before); });
  Ticket* to = tickets + stage.tickets.size();
  for (const Placed& item : std::views::reverse(displaced_)) {
    while (kept > 0 && before(item, {places[kept - 1], tickets[kept - 1]})) *--to = tickets[--kept];
    *--to = item.ticket;
  }
}

void StageOrder::Trim() {
  constexpr std::size_t kManyTickets = 100'000;
  if (displaced_.capacity() < kManyTickets) return;
  displaced_ = DenseVector<Placed>();
  places_ = DenseVector<std::uint64_t>();
  by_place_ = {};
}

Box StageOrder::OwnRegion(const Geometry& shape) const {
  Box region{{}, shape.extent};
  for (const Shard& shard : worker_.clp.partition.shards()) {
    for (std::size_t axis = 0; axis < region.low.size() && BoundsRegions(shard.spec, shape);
         ++axis) {
      region.low[axis] = std::max(region.low[axis], shard.interior.low[axis]);
      region.high[axis] = std::min(region.high[axis], shard.interior.high[axis]);
    }
  }
  return region;
}

// Such an agent has left its own worker's region, and will migrate at the next pause.
[[gnu::noinline]] void StageOrder::PutOffNearForeignAgents(const Geometry& shape) {
  const Partition& partition = worker_.clp.partition;
  for (const Shard& shard : partition.shards()) {
    if (shard.spec.type != StoreType::kSpace || !BoundsRegions(shard.spec, shape)) continue;
    const EntryStore::VisitSlot put_off = [&](Slot slot) {
      const auto [x, y, z] = shard.space().entries().PositionOf(slot);
      tiling_.PutOffAround(tiling_.SquareOf(x, y, z));
    };
    for (const CellIndex cell : shard.owned) {
      if (!shard.IsPrivate(cell)) shard.ForEachForeignEntry(cell, partition.self(), put_off);
    }
  }
}

// The records of a kind that has many tickets are read in one sweep, which is quicker than in key
// order. A void ticket may then get the square of another agent of its slot, which does no harm.
[[gnu::noinline]] void StageOrder::SweepRecords(const Stage& stage) {
  constexpr std::size_t kSlotsWorthATicket = 4;
  for (std::size_t kind = 0; kind < squares_of_slots_.size(); ++kind) {
    swept_[kind] = nullptr;
    const RecordLayout& layout = stage.agents.layout(kind);
    if (stage.agents.slots(kind) >= kSlotsWorthATicket * stage.waking[kind] || layout.deferred)
      continue;
    Tiling::Square* next = swept_[kind] =
        Scratch(squares_of_slots_[kind], stage.agents.slots(kind)).data();
    stage.agents.ForEachSlab(kind, {},
                             [&, size = layout.size, entry = layout.entry,
                              body = layout.offsets.body](std::byte* record, std::size_t count) {
                               for (; count > 0; --count, record += size) {
                                 Prefetch(record + kSweepLead);
                                 const auto [x, y, z] = entry.PositionIn(record + body);
                                 *next++ = tiling_.SquareOf(x, y, z);
                               }
                             });
  }
}

Tiling::Square StageOrder::SquareInRecord(const Stage& stage, const Ticket& ticket) const {
  AgentRecord* agent = stage.AgentOf(ticket);
  if (agent == nullptr) return Tiling::Square::kOutside;
  const Coordinates position = stage.PositionOf(*agent);
  const auto along = [&](std::size_t axis) {
    return position[axis] + (position[axis] < wraps_below_[axis] ? shape_->extent[axis] : 0);
  };
  return tiling_.SquareOf(along(0), along(1), along(2));
}

// The squares are all looked up first, so that their cache misses overlap.
[[gnu::flatten, gnu::noinline]] void StageOrder::AssignTiles(const Stage& stage,
                                                             std::span<const Ticket> sorted,
                                                             Tiling::Tile* tiles) {
  constexpr std::size_t kLead = 48;
  if (squares_.size() < sorted.size()) squares_.resize(sorted.size());
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    if (const Tiling::Square* by_slot = swept_[sorted[i].kind]) {
      squares_[i] = by_slot[sorted[i].slot];
      continue;
    }
    Prefetch(&stage.RecordOf(sorted[std::min(i + kLead, sorted.size() - 1)]));
    squares_[i] = SquareInRecord(stage, sorted[i]);
  }
  std::size_t* const counts = tile_ends_.data();
  tiling_.Assign(std::span(squares_).first(sorted.size()), tiles);
  for (const Tiling::Tile tile : std::span(tiles, sorted.size())) ++counts[tile];
}

// A ticket with no square is put off. If it is void, that drops it.
std::size_t StageOrder::ByTiles(Stage& stage, const Footprint& footprint,
                                const std::optional<Box>& stripe) {
  const std::size_t count = stage.tickets.size();
  if (count == 0) return 0;
  const Geometry& shape = worker_.definition.store(footprint.space.value_or(StoreId{})).geometry;
  const Box region = stripe ? *stripe : OwnRegion(shape);
  shape_ = &shape;
  for (std::size_t axis = 0; axis < region.low.size(); ++axis) {
    if (region.high[axis] <= region.low[axis]) return 0;
    wraps_below_[axis] = region.high[axis] - shape.extent[axis];
  }
  const bool on_sites = HasOnlyGrids(worker_.definition, shape);
  tiling_.Reset({shape, region, footprint.conflict_distance(), count,
                 worker_.plan.thresholds.cycles_in_a_tile, on_sites});
  if (on_sites) parts_.mechanisms.Count(Mechanism::kSquaresOfSites);
  if (tiling_.put_off() > 1) parts_.mechanisms.Count(Mechanism::kTiledStage);
  if (!worker_.clp.partition.sequential()) PutOffNearForeignAgents(shape);

  if (!stripe) SweepRecords(stage);
  tile_ends_.assign(static_cast<std::size_t>(tiling_.put_off()) + 1, 0);
  Tiling::Tile* const tiles = Scratch(tiles_, count).data();
  Tickets& by_key = parts_.event_list.tickets().Spare(stage.key.phase(), count);
  by_key.resize(count);
  by_tie_.Sort(
      stage.tickets, by_key,
      [&](const Ticket& a, const Ticket& b) { return HasEarlierKey(stage, a, b); },
      [&, next = tiles](std::span<const Ticket> part) mutable {
        AssignTiles(stage, part, std::exchange(next, next + part.size()));
      });
  std::size_t* const ends = tile_ends_.data();
  std::exclusive_scan(ends, ends + tile_ends_.size(), ends, std::size_t{0});
  const std::size_t direct = tile_ends_.back();
  Ticket* const by_tile = stage.tickets.data();
  for (std::size_t i = 0; i < count; ++i) by_tile[ends[tiles[i]]++] = by_key[i];
  by_key.clear();
  return direct;
}

}  // namespace pdesmas::detail
