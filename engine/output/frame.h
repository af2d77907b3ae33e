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

// A picture of the world at one time, or some workers' share of it. Its size has a bound.
struct Frame {
  static constexpr std::size_t kMostAgents = 4000;
  static constexpr std::size_t kMostFields = 4;
  // Of each field's values, which may be large, only this many first numbers are taken.
  static constexpr std::size_t kMostColumns = 6;

  // The agents in spaces, and the entries of those that are shown, in no order.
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
