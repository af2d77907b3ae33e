#include "engine/output/frame.h"

#include <cmath>

#include "alp/population/committed_entries.h"
#include "clp/owned_values.h"
#include "engine/output/agent_list.h"

namespace pdesmas::detail {
namespace {

void AddPixels(const Shard& field, const Key& key, Frame::Pixels& pixels) {
  const StoreSpec& spec = field.spec;
  const Raster raster(spec.geometry);
  const std::size_t columns = std::min(spec.columns.size(), Frame::kMostColumns);
  for (std::uint32_t pixel = 0; pixel < raster.size(); ++pixel) {
    const std::byte* value = OwnedSite(field, key, raster.SiteOf(pixel));
    if (value == nullptr) continue;
    pixels.places.push_back(pixel);
    for (std::size_t i = 0; i < columns; ++i)
      pixels.numbers.push_back(ColumnValue(spec.columns[i], value));
  }
}

}  // namespace

Raster::Raster(const Geometry& geometry)
    : extent(geometry.extent),
      width(static_cast<std::uint32_t>(std::min(extent[0], kLongestSide))),
      height(static_cast<std::uint32_t>(std::min(extent[1], kLongestSide))) {}

Coordinates Raster::SiteOf(std::uint32_t pixel) const {
  const std::uint32_t row = pixel / width;
  return {std::floor((pixel % width + 0.5) * extent[0] / width),
          std::floor((row + 0.5) * extent[1] / height), std::floor(extent[2] / 2)};
}

void Frame::Merge(const Frame& other) {
  population += other.population;
  entries.Append(other.entries.bytes());
  for (const auto& [field, pixels] : other.fields) {
    std::ranges::copy(pixels.places, std::back_inserter(fields[field].places));
    std::ranges::copy(pixels.numbers, std::back_inserter(fields[field].numbers));
  }
}

Frame TakeFrame(WorkerState& worker, Time time) {
  Frame frame;
  const Key key = Key::EndOf(time);
  std::uint64_t limit = ~std::uint64_t{0};
  std::size_t added = 0;
  const auto consider = [&](Bytes entry) {
    ++frame.population;
    if (ThinningRank(entry.data()) > limit) return;
    frame.entries.Append(entry);
    if (++added % Frame::kMostAgents == 0)
      limit = Thin(worker.definition, frame.entries, Frame::kMostAgents);
  };
  for (std::size_t i = 0; i < worker.definition.stores.size(); ++i) {
    const auto store = static_cast<StoreId>(i);
    const StoreSpec& spec = worker.definition.store(store);
    if (spec.type == StoreType::kSpace) ForEachEntryAt(worker, store, time, consider);
    if (spec.type == StoreType::kField && frame.fields.size() < Frame::kMostFields)
      AddPixels(worker.clp.partition[store], key, frame.fields[store]);
  }
  Thin(worker.definition, frame.entries, Frame::kMostAgents);
  return frame;
}

}  // namespace pdesmas::detail
