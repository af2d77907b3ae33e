#include "study/results/animation.h"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <cfloat>

#include "engine/output/agent_list.h"

namespace pdesmas::detail {
namespace {

// Without padding, which browsers do not need.
std::string Base64(Bytes bytes) {
  namespace iterators = boost::archive::iterators;
  using Digits = iterators::base64_from_binary<iterators::transform_width<const char*, 6, 8>>;
  const auto* first = reinterpret_cast<const char*>(bytes.data());
  return {Digits(first), Digits(first + bytes.size())};
}

// Encodes each number as one byte, to be decoded as low + step * byte; 255 means not finite. Whole
// numbers within 254 of each other stay exact.
Json Quantised(const std::vector<double>& numbers, const Column& column) {
  constexpr double kSteps = 254;
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (const double number : numbers) {
    if (!std::isfinite(number)) continue;
    low = std::min(low, number);
    high = std::max(high, number);
  }
  const double least_step = column.type == Column::Type::kReal ? DBL_MIN : 1;
  const double step = std::max(high / kSteps - low / kSteps, least_step);
  std::vector<std::uint8_t> bytes;
  bytes.reserve(numbers.size());
  for (const double number : numbers) {
    const double level = std::clamp(std::round((number - low) / step), 0.0, kSteps);
    bytes.push_back(static_cast<std::uint8_t>(std::isfinite(number) ? level : kSteps + 1));
  }
  return {{"low", low},
          {"high", high},
          {"step", step},
          {"bytes", Base64(std::as_bytes(std::span(bytes)))}};
}

std::span<const Column> ShownColumns(const StoreSpec& store) {
  return std::span(store.columns).first(std::min(store.columns.size(), Frame::kMostColumns));
}

Json NewLayer(const std::string& name, const StoreSpec& store) {
  Json layer = {{"name", name},
                {"extent", store.geometry.extent},
                {"dimensions", store.geometry.dimensions},
                {"grid", store.geometry.grid},
                {"columns", Json::array()},
                {"frames", Json::array()}};
  for (const Column& column : ShownColumns(store))
    layer["columns"].push_back(
        {{"name", column.name}, {"whole", column.type != Column::Type::kReal}});
  return layer;
}

}  // namespace

void Animation::Add(Time time, const Frame& frame) {
  data_.times.push_back(time.value);
  data_.populations.push_back(frame.population);
  for (const auto& [field, pixels] : frame.fields) AddField(field, pixels);
  const AgentList agents(definition_, {frame.entries});
  std::vector<std::vector<const std::byte*>> by_kind(definition_.kinds.size());
  agents.ForEach(definition_, [&](const std::byte* entry) {
    by_kind[EntryLayout::Head(entry).address.kind].push_back(entry);
  });
  for (std::size_t kind = 0; kind < by_kind.size(); ++kind) {
    if (definition_.kinds[kind].space) AddKind(kind, by_kind[kind]);
  }
}

void Animation::AddField(StoreId field, const Frame::Pixels& pixels) {
  const StoreSpec& store = definition_.store(field);
  const Raster raster(store.geometry);
  Json& layer = data_.fields[field];
  if (layer.is_null()) layer = NewLayer(store.name, store);
  layer["raster"] = {raster.width, raster.height};

  const std::span<const Column> columns = ShownColumns(store);
  Json values = Json::array();
  for (std::size_t column = 0; column < columns.size(); ++column) {
    std::vector<double> numbers(raster.size());
    for (std::size_t i = 0; i < pixels.places.size(); ++i)
      numbers[pixels.places[i]] = pixels.numbers[i * columns.size() + column];
    values.push_back(Quantised(numbers, columns[column]));
  }
  layer["frames"].push_back({{"values", std::move(values)}});
}

void Animation::AddKind(std::size_t kind, std::span<const std::byte* const> entries) {
  const StoreSpec& space = definition_.store(*definition_.kinds[kind].space);
  const EntryLayout layout = space.layout();
  Json& layer = data_.kinds[kind];
  if (layer.is_null()) layer = NewLayer(definition_.kinds[kind].name, space);

  std::vector<std::uint16_t> places;
  for (const std::byte* entry : entries) {
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const double along = layout.Position(entry)[axis] + (space.geometry.grid ? 0.5 : 0);
      places.push_back(
          static_cast<std::uint16_t>(along / space.geometry.extent[axis] * UINT16_MAX));
    }
  }
  Json values = Json::array();
  for (const Column& column : ShownColumns(space)) {
    std::vector<double> numbers(entries.size());
    std::ranges::transform(entries, numbers.begin(), [&](const std::byte* entry) {
      return ColumnValue(column, entry + layout.state_offset());
    });
    values.push_back(Quantised(numbers, column));
  }
  layer["frames"].push_back(
      {{"places", Base64(std::as_bytes(std::span(places)))}, {"values", std::move(values)}});
}

Json Animation::Take() {
  Json layers = Json::array();
  for (auto& [field, layer] : data_.fields) layers.push_back(std::move(layer));
  for (auto& [kind, layer] : data_.kinds) layers.push_back(std::move(layer));
  if (layers.empty()) return nullptr;
  return {{"times", data_.times},
          {"populations", data_.populations},
          {"most_agents", Frame::kMostAgents},
          {"layers", std::move(layers)}};
}

}  // namespace pdesmas::detail
