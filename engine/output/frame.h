#pragma once

#include <map>

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

// The sites of a field that a picture shows: an even grid, and in three dimensions the middle
// layer.
struct Raster {
  static constexpr double kLongestSide = 100;

  explicit Raster(const Geometry& geometry);
  std::uint32_t size() const { return width * height; }
  Coordinates SiteOf(std::uint32_t pixel) const;

  Coordinates extent;
  std::uint32_t width;
  std::uint32_t height;
};

// One picture of a report's animation, or some workers' part of it. Its size is bounded.
struct Frame {
  static constexpr std::size_t kMostAgents = 4000;
  static constexpr std::size_t kMostFields = 4;
  // A field's value may be large, so only this many of its first columns are taken.
  static constexpr std::size_t kMostColumns = 6;

  // The number of agents in spaces, and the entries of those that are shown, in no order.
  std::uint64_t population = 0;
  Buffer entries;
  struct Pixels {
    std::vector<std::uint32_t> places;
    // For each place in turn, a number for each column.
    std::vector<double> numbers;
    PDESMAS_FIELDS(places, numbers)
  };
  std::map<StoreId, Pixels> fields;
  PDESMAS_FIELDS(population, entries, fields)

  void Merge(const Frame& other);
};

Frame TakeFrame(WorkerState& worker, Time time);

}  // namespace pdesmas::detail
