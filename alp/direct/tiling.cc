#include "alp/direct/tiling.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace pdesmas::detail {
namespace {

constexpr double kSquaresForACycle = 2;
// To put off a cycle costs far more than to run it with another tile.
constexpr double kSquaresForACycleAtABorder = 10;
constexpr double kFewestSquares = 256;
constexpr double kMostSquares = 1 << 26;
constexpr double kMostTiles = 2048;

double SquaresAlong(const Box& region, std::size_t axis, double side) {
  return std::max(1.0, std::floor((region.high[axis] - region.low[axis]) / side));
}

}  // namespace

[[gnu::noinline]] void Tiling::Reset(const Layout& layout) {
  dimensions_ = static_cast<std::size_t>(layout.shape.dimensions);
  axes_ = {};
  ChooseSquares(layout);
  ChooseTiles(layout);
  Fill();
  flat_ = {};
  for (Eigen::Index i = 0; i < 2 && dimensions_ == 2; ++i) {
    const Axis& axis = axes_[static_cast<std::size_t>(i)];
    flat_.low[i] = axis.low;
    flat_.scale[i] = axis.scale;
    flat_.first[i] = axis.first_plain;
    // Rounding must not let in a position at the end of the region.
    flat_.last[i] = axis.first_plain + axis.plain - 0x1p-10;
    flat_.offset += radius_ * axis.stride;
  }
}

// Small squares tell more exactly which cycles are near each other, but take longer to fill and to
// search.
double Tiling::ChooseSide(const Layout& layout) {
  const bool has_border =
      layout.region.low != Coordinates{} || layout.region.high != layout.shape.extent;
  const double most = std::clamp((has_border ? kSquaresForACycleAtABorder : kSquaresForACycle) *
                                     static_cast<double>(layout.cycles),
                                 kFewestSquares, kMostSquares);
  const auto too_many = [&](double side) {
    double squares = 1;
    for (std::size_t i = 0; i < dimensions_; ++i) squares *= SquaresAlong(layout.region, i, side);
    return squares > most;
  };
  // A little more, so that rounding cannot set two near cycles a square too far apart.
  double distance = layout.conflict_distance * (1 + 0x1p-20);
  if (layout.on_sites) distance = std::max(std::floor(distance), 1.0);
  const auto fitted = [&](double side) { return layout.on_sites ? std::ceil(side) : side; };
  radius_ = kLargestRadius;
  while (radius_ > 1 && too_many(fitted(distance / radius_))) --radius_;
  double side = fitted(distance / radius_);
  while (too_many(side)) side = fitted(side * 1.125);
  while (layout.on_sites && (radius_ - 1) * side >= distance) --radius_;
  return side;
}

void Tiling::ChooseSquares(const Layout& layout) {
  const double side = ChooseSide(layout);
  // A site lies in the middle of its unit square, where rounding cannot move it to the next.
  const double shift = layout.on_sites ? 0.5 : 0;
  std::uint32_t stride = 1;
  for (std::size_t i = 0; i < dimensions_; ++i) {
    Axis& axis = axes_[i] = {layout.region.low[i] - shift, layout.region.high[i] - shift};
    const bool from_start = layout.region.low[i] <= 0;
    const bool to_end = layout.region.high[i] >= layout.shape.extent[i];
    const bool wraps = layout.shape.torus && from_start && to_end;
    axis.squares = static_cast<std::uint32_t>(SquaresAlong(layout.region, i, side));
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

[[gnu::noinline]] Tiling::Square Tiling::SquareOfAny(const Coordinates& position) const {
  std::uint32_t index = 0;
  bool has_images = false;
  for (std::size_t i = 0; i < dimensions_; ++i) {
    const Axis& axis = axes_[i];
    if (!(position[i] >= axis.low && position[i] < axis.high)) return Square::kOutside;
    const std::uint32_t place = std::min(
        static_cast<std::uint32_t>((position[i] - axis.low) * axis.scale), axis.squares - 1);
    index += (place + radius_) * axis.stride;
    has_images |= place - axis.first_plain >= axis.plain;
  }
  return Square{index | (has_images ? kHasImages : 0)};
}

template <std::uint32_t kRadius, bool kSolid>
void Tiling::AssignWithin(std::span<const Square> squares, Tile* tiles) {
  using Lanes [[gnu::vector_size(kLanes * sizeof(Tile))]] = Tile;
  constexpr std::size_t kSide = 2 * kRadius + 1;
  const std::size_t row_step = axes_[1].stride;
  const std::size_t layer_step = axes_[2].stride;
  const Tile* const latest = latest_.data();
  for (const Square square : squares) {
    if (square == Square::kOutside) [[unlikely]] {
      *tiles++ = put_off_;
      continue;
    }
    const Tile* corner = latest + ((static_cast<std::uint32_t>(square) & ~kHasImages) -
                                   kRadius * (1 + row_step + layer_step));
    Lanes columns{};
    for (std::size_t z = 0; z < (kSolid ? kSide : 1); ++z) {
#pragma GCC unroll 7
      for (std::size_t y = 0; y < kSide; ++y) {
        Lanes row;
        std::memcpy(&row, corner + z * layer_step + y * row_step, sizeof row);
        columns = columns > row ? columns : row;
      }
    }
    Tile tile = columns[0];
#pragma GCC unroll 7
    for (std::size_t x = 1; x < kSide; ++x) tile = std::max(tile, static_cast<Tile>(columns[x]));
    Mark(square, *tiles++ = tile);
  }
}

[[gnu::noinline]] void Tiling::Assign(std::span<const Square> squares, Tile* tiles) {
  static_assert(kLargestRadius == 3);
  constexpr std::array kByRadius = {
      &Tiling::AssignWithin<1, false>, &Tiling::AssignWithin<2, false>,
      &Tiling::AssignWithin<3, false>, &Tiling::AssignWithin<1, true>,
      &Tiling::AssignWithin<2, true>,  &Tiling::AssignWithin<3, true>};
  (this->*kByRadius[radius_ - 1 + (dimensions_ == 3 ? kLargestRadius : 0)])(squares, tiles);
}

}  // namespace pdesmas::detail
