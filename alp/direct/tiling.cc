#include "alp/direct/tiling.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace pdesmas::detail {
namespace {

constexpr double kSquaresForACycle = 2;
constexpr double kFewestSquares = 256;
constexpr double kMostSquares = 1 << 26;
constexpr double kMostTiles = 2048;

}  // namespace

[[gnu::noinline]] void Tiling::Reset(const Layout& layout) {
  dimensions_ = static_cast<std::size_t>(layout.shape.dimensions);
  axes_ = {};
  ChooseSquares(layout);
  ChooseTiles(layout);
  Fill();
}

// Small squares tell more exactly which cycles are near each other, but take longer to fill and to
// search.
void Tiling::ChooseSquares(const Layout& layout) {
  const auto squares_along = [&](std::size_t axis, double side) {
    return std::max(1.0, std::floor((layout.region.high[axis] - layout.region.low[axis]) / side));
  };
  const double most = std::clamp(kSquaresForACycle * static_cast<double>(layout.cycles),
                                 kFewestSquares, kMostSquares);
  const auto too_many = [&](double side) {
    return squares_along(0, side) * squares_along(1, side) *
               (dimensions_ == 3 ? squares_along(2, side) : 1) >
           most;
  };
  // A little more, so that rounding cannot set two near cycles a square too far apart.
  const double distance = layout.conflict_distance * (1 + 0x1p-20);
  radius_ = kLargestRadius;
  while (radius_ > 1 && too_many(distance / radius_)) --radius_;
  double side = distance / radius_;
  while (too_many(side)) side *= 1.125;

  std::uint32_t stride = 1;
  for (std::size_t i = 0; i < dimensions_; ++i) {
    Axis& axis = axes_[i] = {layout.region.low[i], layout.region.high[i]};
    const bool from_start = axis.low <= 0;
    const bool to_end = axis.high >= layout.shape.extent[i];
    const bool wraps = layout.shape.torus && from_start && to_end;
    axis.squares = static_cast<std::uint32_t>(squares_along(i, side));
    if (wraps && axis.squares <= 2 * radius_) axis.squares = 1;
    axis.scale = axis.squares / (axis.high - axis.low);
    axis.margin = radius_;
    axis.stride = std::exchange(stride, stride * (axis.squares + 2 * radius_));
    axis.first_plain = wraps && axis.squares > 1 ? radius_ : 0;
    axis.plain = axis.squares - 2 * axis.first_plain;
    if (!wraps) axis.foreign = {layout.shape.torus || !from_start, layout.shape.torus || !to_end};
  }
  Scratch(latest_, stride + kLanes);
}

void Tiling::ChooseTiles(const Layout& layout) {
  const double tiles = std::clamp(static_cast<double>(layout.cycles) /
                                      std::max(static_cast<double>(layout.cycles_in_a_tile), 1.0),
                                  1.0, kMostTiles);
  double squares = 1 / tiles;
  for (const Axis& axis : axes_) squares *= axis.squares;
  std::uint32_t stride = 1;
  for (std::size_t i = dimensions_; i-- > 0;) {
    // The axes after this one have had their share of the tile.
    const double side = std::pow(squares, 1 / static_cast<double>(i + 1));
    axes_[i].tile_side =
        static_cast<std::uint32_t>(std::ceil(std::clamp<double>(side, 1, axes_[i].squares)));
    squares /= axes_[i].tile_side;
  }
  for (Axis& axis : axes_) {
    // A long and thin region could get too many tiles.
    axis.tile_side = std::max(
        axis.tile_side, axis.squares / static_cast<std::uint32_t>(4 * kMostTiles / stride) + 1);
    axis.tile_stride = std::exchange(stride, stride * ((axis.squares - 1) / axis.tile_side + 1));
  }
  put_off_ = static_cast<Tile>(stride);
}

int Tiling::TileAlong(const Axis& axis, std::uint32_t place) const {
  if (place < axis.margin) return axis.foreign[0] ? put_off_ : 0;
  if (place >= axis.margin + axis.squares) return axis.foreign[1] ? put_off_ : 0;
  return static_cast<int>((place - axis.margin) / axis.tile_side * axis.tile_stride);
}

void Tiling::Fill() {
  const auto places = [](const Axis& axis) { return axis.squares + 2 * axis.margin; };
  std::vector<int> row(places(axes_[0]));
  for (std::uint32_t x = 0; x < row.size(); ++x) row[x] = TileAlong(axes_[0], x);
  Tile* next = latest_.data();
  int before = -1;
  for (std::uint32_t z = 0; z < places(axes_[2]); ++z) {
    for (std::uint32_t y = 0; y < places(axes_[1]); ++y, next += row.size()) {
      const int first = TileAlong(axes_[2], z) + TileAlong(axes_[1], y);
      if (std::exchange(before, first) == first) {
        std::copy(next - row.size(), next, next);
      } else {
        std::ranges::transform(row, next, [&](int along) {
          return static_cast<Tile>(std::min<int>(first + along, put_off_));
        });
      }
    }
  }
}

[[gnu::noinline]] void Tiling::MarkWithImages(std::uint32_t index, std::size_t from_axis,
                                              Tile tile) {
  latest_[index] = tile;
  for (std::size_t i = from_axis; i < dimensions_; ++i) {
    const Axis& axis = axes_[i];
    const std::uint32_t place =
        index / axis.stride % (axis.squares + 2 * axis.margin) - axis.margin;
    if (place < axis.first_plain) MarkWithImages(index + axis.squares * axis.stride, i + 1, tile);
    if (place >= axis.first_plain + axis.plain)
      MarkWithImages(index - axis.squares * axis.stride, i + 1, tile);
  }
}

void Tiling::Prefetch(Square square) const {
  if (square == Square::kOutside) return;
  const Tile* centre = &latest_[static_cast<std::uint32_t>(square) & ~kHasImages];
  detail::Prefetch(centre - axes_[1].stride);
  detail::Prefetch(centre);
  detail::Prefetch(centre + axes_[1].stride);
}

template <std::uint32_t kRadius>
Tiling::Tile Tiling::LatestAround(std::uint32_t index) const {
  using Lanes [[gnu::vector_size(kLanes * sizeof(Tile))]] = Tile;
  constexpr std::uint32_t kSide = 2 * kRadius + 1;
  const std::size_t row_step = axes_[1].stride;
  const Tile* layer = &latest_[index - kRadius * (1 + row_step + axes_[2].stride)];
  Lanes latest{};
  for (std::uint32_t left = dimensions_ == 3 ? kSide : 1; left > 0;
       --left, layer += left > 0 ? axes_[2].stride : 0) {
#pragma GCC unroll 7
    for (std::size_t y = 0; y < kSide; ++y) {
      Lanes row;
      std::memcpy(&row, layer + y * row_step, sizeof row);
      latest = latest > row ? latest : row;
    }
  }
  Tile tile = 0;
#pragma GCC unroll 7
  for (std::uint32_t x = 0; x < kSide; ++x) tile = std::max<Tile>(tile, +latest[x]);
  return tile;
}

Tiling::Tile Tiling::Assign(Square square) {
  if (square == Square::kOutside) return put_off_;
  const std::uint32_t index = static_cast<std::uint32_t>(square) & ~kHasImages;
  const Tile tile = radius_ == 1   ? LatestAround<1>(index)
                    : radius_ == 2 ? LatestAround<2>(index)
                                   : LatestAround<kLargestRadius>(index);
  Mark(square, tile);
  return tile;
}

}  // namespace pdesmas::detail
