#include "engine/output/pixels.h"

#include <cmath>

#include "clp/owned_values.h"

namespace pdesmas::detail {
namespace {

constexpr std::size_t kMostShownColumns = 6;
constexpr std::uint32_t kLongestWholeSide = 1024;
// A sample loses the fine detail anyway, and costs more for each site.
constexpr std::uint32_t kLongestSampledSide = 256;

// What a report takes for one number, if it holds only the values that its type names.
double BitsOnThePage(const Column& column) {
  if (column.is_bool) return 1;
  if (column.names.empty()) return 8;
  const std::int64_t spread = column.names.back().value - column.names.front().value;
  return spread < 2 ? 1 : spread < 4 ? 2 : spread < 16 ? 4 : 8;
}

std::span<const Column> PicturedColumns(const StoreSpec& field, const DisplaySpec& display) {
  return display.show ? std::span(&display.column, 1) : FirstColumns(field);
}

double BitsOfAPicture(const Raster& raster, std::span<const Column> columns) {
  double each = 0;
  for (const Column& column : columns) each += BitsOnThePage(column);
  return raster.size() * each;
}

bool MayBeShownWhole(const Geometry& geometry) {
  return std::max(geometry.extent[0], geometry.extent[1]) <= kLongestWholeSide;
}

std::uint32_t LongestSide(const Geometry& geometry, std::span<const Column> columns, double bits) {
  const auto fits = [&](std::uint32_t side) {
    return BitsOfAPicture({geometry, side}, columns) <= bits;
  };
  if ((MayBeShownWhole(geometry) || geometry.dimensions == 1) && fits(kLongestWholeSide))
    return kLongestWholeSide;
  std::uint32_t side = kLongestSampledSide;
  while (side > Raster::kLeastSide && !fits(side)) --side;
  return side;
}

// Adds the sites that have these values to a picture, as the pixels from `first` on.
void AddSites(const StoreSpec& field, const DisplaySpec& display, Time time, std::uint32_t first,
              Bytes values, Pixels& pixels) {
  const std::size_t stride = field.value_size;
  const std::size_t count = values.size() / stride;
  auto& stretches = pixels.stretches;
  if (stretches.empty() || stretches.back().first + stretches.back().second != first)
    stretches.emplace_back(first, 0);
  stretches.back().second += static_cast<std::uint32_t>(count);
  auto numbers = pixels.columns.begin();
  for (const Column& column : PicturedColumns(field, display)) {
    std::byte* to = (numbers++)->Extend(count * column.size);
    if (display.show) {
      display.show(values.data(), count, stride, time, to);
    } else if (column.size == stride) {
      CopyBytes(to, values);
    } else {
      for (std::size_t i = 0; i < count; ++i)
        CopyBytes(to + i * column.size, values.subspan(i * stride + column.offset, column.size));
    }
  }
}

}  // namespace

Raster::Raster(const Geometry& geometry, std::uint32_t longest_side)
    : extent(geometry.extent),
      width(static_cast<std::uint32_t>(std::min<double>(extent[0], longest_side))),
      height(static_cast<std::uint32_t>(std::min<double>(extent[1], longest_side))) {}

Coordinates Raster::SiteOf(std::uint32_t pixel) const {
  const std::uint32_t row = pixel / width;
  return {std::floor((pixel % width + 0.5) * extent[0] / width),
          std::floor((row + 0.5) * extent[1] / height), std::floor(extent[2] / 2)};
}

std::span<const Column> FirstColumns(const StoreSpec& store) {
  return std::span(store.columns).first(std::min(store.columns.size(), kMostShownColumns));
}

void Pixels::Merge(const Pixels& other) {
  side = other.side;
  displayed = other.displayed;
  stretches.insert(stretches.end(), other.stretches.begin(), other.stretches.end());
  columns.resize(other.columns.size());
  for (std::size_t i = 0; i < columns.size(); ++i) columns[i].Append(other.columns[i].bytes());
}

double BitsForAllDetail(const StoreSpec& field, const DisplaySpec& display) {
  const std::span<const Column> columns = PicturedColumns(field, display);
  const auto is_small = [](const Column& column) { return BitsOnThePage(column) < 8; };
  if (!MayBeShownWhole(field.geometry) || !std::ranges::all_of(columns, is_small)) return 0;
  return BitsOfAPicture({field.geometry, kLongestWholeSide}, columns);
}

Pixels TakePixels(const Shard& field, const DisplaySpec& display, Time time, double bits) {
  const Key key = Key::EndOf(time);
  const Geometry& geometry = field.spec.geometry;
  const std::span<const Column> columns = PicturedColumns(field.spec, display);
  Pixels pixels;
  pixels.side = LongestSide(geometry, columns, bits);
  pixels.displayed = display.show != nullptr;
  pixels.columns.resize(columns.size());
  const Raster raster(geometry, pixels.side);
  if (raster.size() == geometry.extent[0] * geometry.extent[1] * geometry.extent[2]) {
    VisitOwnedRows(field, key, [&](const Coordinates& site, Bytes values) {
      const auto first = static_cast<std::uint32_t>(FieldStore::SiteIndex(geometry, site));
      AddSites(field.spec, display, time, first, values, pixels);
    });
  } else {
    for (std::uint32_t pixel = 0; pixel < raster.size(); ++pixel) {
      if (const std::byte* value = OwnedSite(field, key, raster.SiteOf(pixel)))
        AddSites(field.spec, display, time, pixel, {value, field.spec.value_size}, pixels);
    }
  }
  return pixels;
}

}  // namespace pdesmas::detail
