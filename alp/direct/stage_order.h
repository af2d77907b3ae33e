#pragma once

#include "alp/direct/footprint.h"
#include "alp/direct/tiling.h"
#include "alp/worker/worker_state.h"
#include "timewarp/distribution_sort.h"
#include "timewarp/ticket_sort.h"

namespace pdesmas::detail {

[[noreturn]] void RefuseRepeatedKey(const Key& key);

// Puts the tickets of a stage in an order that gives the same result as key order.
class StageOrder {
 public:
  StageOrder(WorkerState& worker, const Cycle::Parts& parts) : worker_(worker), parts_(parts) {}

  void ByKey(Stage& stage, std::uint32_t threads = 1);
  // For cycles that commute: by cell and then id, as the entries of a space are. Agents with no
  // position go in the order of their records.
  void ByPlace(Stage& stage);
  static std::uint64_t PlaceOf(const Stage& stage, const Ticket& ticket);
  // Tile by tile. Returns the number of tickets that may run as direct cycles; the rest, which are
  // put off, follow them. A `stripe` takes the place of the worker's own region, and may go beyond
  // the end of a torus.
  std::size_t ByTiles(Stage& stage, const Footprint& footprint,
                      const std::optional<Box>& stripe = {});
  // Frees its scratch memory if that is much, for another StageOrder to take over.
  void Trim();

 private:
  struct Placed {
    std::uint64_t place;
    Ticket ticket;
  };

  void SweepRecords(const Stage& stage);
  Tiling::Square SquareInRecord(const Stage& stage, const Ticket& ticket) const;
  void AssignTiles(const Stage& stage, std::span<const Ticket> sorted, Tiling::Tile* tiles);
  Box OwnRegion(const Geometry& shape) const;
  void PutOffNearForeignAgents(const Geometry& shape);

  WorkerState& worker_;
  const Cycle::Parts& parts_;
  TicketSorter by_tie_{worker_.team};
  DistributionSort<Placed, &Placed::place> by_place_;
  // The places of the tickets that are in order already, and the tickets that are not.
  DenseVector<std::uint64_t> places_;
  DenseVector<Placed> displaced_;
  Tiling tiling_;
  // A coordinate below this counts as an extent more.
  Coordinates wraps_below_{};
  const Geometry* shape_ = nullptr;
  // For each ticket of a part, and of the stage.
  std::vector<Tiling::Square> squares_;
  DenseVector<Tiling::Tile> tiles_;
  std::vector<std::size_t> tile_ends_;
  // By kind and slot. `swept_` is null for a kind whose squares are not there.
  std::array<Tiling::Square*, Stage::kEvent + 1> swept_{};
  std::vector<DenseVector<Tiling::Square>> squares_of_slots_{worker_.definition.kinds.size()};
};

}  // namespace pdesmas::detail
