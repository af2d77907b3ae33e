#pragma once

#include <Eigen/Core>
#include <array>
#include <cstdint>
#include <span>

#include "core/memory/pages.h"
#include "ssv/geometry/geometry.h"

namespace pdesmas::detail {

// Decides with which tile each cycle of a stage runs. Tiles run one after another, each in key
// order. A cycle runs with its own tile, unless an earlier cycle near it runs with a later one: it
// then joins that tile. So cycles that are near each other keep their key order.
//
// After the last tile comes that of the cycles which are put off. It starts out as everything that
// another worker's cycles could touch.
//
// The worker's region is divided into squares, each of which holds the latest tile of the cycles in
// it so far.
class Tiling {
 public:
  using Tile = std::int16_t;
  // A square's index. Its top bit is set if the square has images beyond the edges of a torus.
  enum class Square : std::uint32_t { kOutside = ~0U };

  struct Layout {
    const Geometry& shape;
    // The worker's own region.
    Box region;
    // Cycles that begin farther apart than this, along some axis, are independent.
    double conflict_distance;
    std::size_t cycles;
    std::size_t cycles_in_a_tile;
    // Whether all positions are whole numbers. Each square can then hold whole sites.
    bool on_sites = false;
  };

  void Reset(const Layout& layout);
  // The number of tiles, which is also the tile of the cycles that are put off.
  Tile put_off() const { return put_off_; }

  [[gnu::always_inline]] Square SquareOf(double x, double y, double z) const {
    const Eigen::Array2d place = (Eigen::Array2d(x, y) - flat_.low) * flat_.scale;
    const Eigen::Array2d margin = (place - flat_.first).min(flat_.last - place);
    if (!(margin.minCoeff() >= 0)) [[unlikely]]
      return SquareOfAny({x, y, z});
    return Square{flat_.offset + static_cast<std::uint32_t>(static_cast<int>(place[0])) +
                  static_cast<std::uint32_t>(static_cast<int>(place[1])) * axes_[1].stride};
  }

  // For a cycle of another worker, whose key is unknown.
  void PutOffAround(Square square) {
    if (square != Square::kOutside) Mark(square, put_off_);
  }

  // Gives each cycle its tile. Over all calls, the cycles must come in key order.
  void Assign(std::span<const Square> squares, Tile* tiles);

 private:
  static constexpr std::uint32_t kHasImages = 1U << 31;
  static constexpr std::uint32_t kLargestRadius = 3;
  // A row of a neighbourhood is read as this many squares.
  static constexpr std::size_t kLanes = 8;

  // The squares along one axis. `radius_` more lie beyond either end, as a margin.
  struct Axis {
    double low = 0;
    double high = 1;
    double scale = 0;
    std::uint32_t squares = 1;
    std::uint32_t margin = 0;
    std::uint32_t stride = 0;
    // The squares that have no image in the margin.
    std::uint32_t first_plain = 0;
    std::uint32_t plain = 1;
    // Whether another worker's region lies beyond the low and the high end.
    std::array<bool, 2> foreign{};
    // How many squares a tile spans, and how much a tile's number rises with each.
    std::uint32_t tile_side = 1;
    std::uint32_t tile_stride = 0;
  };

  // For the squares of a plane that are inside the region and have no image. In three dimensions
  // there are none.
  struct Flat {
    Eigen::Array2d low = Eigen::Array2d::Zero();
    Eigen::Array2d scale = Eigen::Array2d::Zero();
    Eigen::Array2d first = Eigen::Array2d::Ones();
    Eigen::Array2d last = Eigen::Array2d::Zero();
    std::uint32_t offset = 0;
  };

  Square SquareOfAny(const Coordinates& position) const;
  // Also sets `radius_`.
  double ChooseSide(const Layout& layout);
  void ChooseSquares(const Layout& layout);
  void ChooseTiles(const Layout& layout);
  void Fill();
  // What a place along an axis, margins included, adds to a square's first tile.
  int TileAlong(const Axis& axis, std::uint32_t place) const;
  template <std::uint32_t kRadius, bool kSolid>
  void AssignWithin(std::span<const Square> squares, Tile* tiles);
  void Mark(Square square, Tile tile) {
    const auto index = static_cast<std::uint32_t>(square);
    if ((index & kHasImages) == 0) [[likely]] {
      latest_[index] = tile;
    } else {
      MarkWithImages(index & ~kHasImages, 0, tile);
    }
  }
  void MarkWithImages(std::uint32_t index, std::size_t from_axis, Tile tile);

  std::size_t dimensions_ = 0;
  // Cycles can conflict only if their squares are at most this far apart.
  std::uint32_t radius_ = 1;
  std::array<Axis, 3> axes_;
  Flat flat_;
  Tile put_off_ = 0;
  DenseVector<Tile> latest_;
};

}  // namespace pdesmas::detail
