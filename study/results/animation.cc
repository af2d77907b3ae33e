#include "study/results/animation.h"

#include "engine/lists/agent_list.h"
#include "study/results/packed_numbers.h"

namespace pdesmas::detail {
namespace {

// A space has its display's number first and then its own, which may give a heading.
std::vector<Column> ColumnsOfSpace(const StoreSpec& space, const DisplaySpec& display) {
  std::vector<Column> columns;
  if (display.show) columns.push_back(display.column);
  for (const Column& column : FirstColumns(space)) {
    if (!display.show || column.name != display.column.name) columns.push_back(column);
  }
  return columns;
}

std::vector<Column> ColumnsOfField(const StoreSpec& field, const DisplaySpec& display,
                                   bool displayed) {
  const std::span<const Column> columns =
      displayed ? std::span(&display.column, 1) : FirstColumns(field);
  return {columns.begin(), columns.end()};
}

Json ColumnJson(const Column& column) {
  Json json = {{"name", column.name}, {"whole", column.type != Column::Type::kReal}};
  if (column.is_bool) json["names"] = {Json::array({0, "no"}), Json::array({1, "yes"})};
  for (const auto& [value, name] : column.names)
    json["names"].push_back(Json::array({value, name}));
  return json;
}

// Readies a layer for the frame after `earlier` others. A resumed run may show other numbers than
// it did before, and the layer then has none for its earlier frames.
void DescribeLayer(Json& layer, const StoreSpec& store, std::span<const Column> columns,
                   std::size_t earlier) {
  Json described = Json::array();
  for (const Column& column : columns) described.push_back(ColumnJson(column));
  const auto name_of = [](const Json& column) { return column.at("name"); };
  if (layer.is_null() || !std::ranges::equal(layer["columns"], described, {}, name_of, name_of))
    layer["frames"] = Json::array();
  layer["frames"].get_ref<Json::array_t&>().resize(earlier);
  layer.update({{"extent", store.geometry.extent},
                {"dimensions", store.geometry.dimensions},
                {"grid", store.geometry.grid},
                {"columns", std::move(described)}});
}

Json StyledLayer(Json layer, const std::string& name, const DisplaySpec& display) {
  const DisplayOptions& options = display.options;
  layer["name"] = name;
  layer["display"] = {{"chosen", display.show != nullptr},
                      {"label", options.label},
                      {"range", {options.range.low, options.range.high}},
                      {"colours", display.colours},
                      {"hexagons", options.hexagons}};
  return layer;
}

// Clamping keeps outliers from using up the levels. Only a display's own number is clamped.
Range ClampingRange(const DisplaySpec& display, std::size_t column) {
  return display.show && column == 0 ? display.options.range : Range();
}

// One column of a picture, for each pixel in turn.
Json PackedPicture(const Pixels& pixels, std::size_t index, const Column& column, std::size_t size,
                   Range range) {
  if (pixels.columns.empty()) {
    std::vector<double> numbers(size);
    const std::size_t columns = pixels.numbers.size() / size;
    for (std::size_t i = 0; i < pixels.places.size(); ++i)
      numbers.at(pixels.places[i]) = pixels.numbers.at(i * columns + index);
    return PackedNumbers(ScalarColumn<double>(), std::as_bytes(std::span(numbers)), range);
  }
  std::vector<std::byte> numbers(size * column.size);
  Reader in(pixels.columns[index].bytes());
  for (const auto& [first, count] : pixels.stretches) {
    if (std::size_t{first} + count > size) Reader::RefuseOverrun();
    CopyBytes(numbers.data() + first * column.size, in.Take(count * column.size));
  }
  return PackedNumbers(column, numbers, range);
}

// A resumed batch has the pictures that an earlier build of the program took.
bool PixelsMatch(const Pixels& pixels, std::span<const Column> columns, std::size_t size) {
  const auto fills = [&](const Buffer& numbers, const Column& column) {
    return numbers.size() == size * column.size;
  };
  return pixels.columns.empty() || std::ranges::equal(pixels.columns, columns, fills);
}

std::string PackedPlaces(const StoreSpec& space, std::span<const std::byte* const> entries) {
  std::vector<std::uint16_t> places;
  for (const std::byte* entry : entries) {
    for (std::size_t axis = 0; axis < 2; ++axis) {
      const double along = space.layout().Position(entry)[axis] + (space.geometry.grid ? 0.5 : 0);
      places.push_back(
          static_cast<std::uint16_t>(along / space.geometry.extent[axis] * UINT16_MAX));
    }
  }
  return Base64(std::as_bytes(std::span(places)));
}

// Ids and links seldom change, so a frame leaves them out if they are those of the frame before.
void AddIdsIfChanged(Json& frames, std::span<const AgentId> ids) {
  const std::string packed = Base64(std::as_bytes(ids));
  const auto last = std::find_if(frames.rbegin(), frames.rend(),
                                 [](const Json& frame) { return frame.contains("ids"); });
  if (last == frames.rend() || last->at("ids") != packed) frames.back()["ids"] = packed;
}

}  // namespace

void Animation::Add(Time time, const Frame& frame) {
  for (const auto& [field, pixels] : frame.fields) AddField(field, pixels);
  for (const auto& [network, links] : frame.links) AddLinks(network, links);
  Listing shown{frame.entries};
  shown.Merge({frame.nodes});
  const AgentList agents(definition_, std::move(shown));
  std::vector<std::vector<const std::byte*>> by_kind(definition_.kinds.size());
  agents.ForEach(definition_, [&](Bytes entry) {
    by_kind[EntryLayout::Head(entry.data()).address.kind].push_back(entry.data());
  });
  for (std::size_t kind = 0; kind < by_kind.size(); ++kind) {
    if (IsDrawn(kind)) AddKind(kind, by_kind[kind], time);
  }
  data_.times.push_back(time.value);
  data_.populations.push_back(frame.population + frame.node_population);
  data_.most_nodes = std::max(data_.most_nodes, frame.node_population);
}

bool Animation::IsDrawn(std::size_t kind) const {
  const std::optional<StoreId> space = definition_.kinds.at(kind).space;
  return space && !definition_.display(*space).options.hidden;
}

void Animation::AddLinks(StoreId network, const Frame::Links& links) {
  std::vector<AgentId> ends;
  for (const auto& [from, to] : links) ends.insert(ends.end(), {from, to});
  Json& frames = data_.networks[network];
  frames[data_.times.size()] = Json::object();
  AddIdsIfChanged(frames, ends);
}

void Animation::AddField(StoreId field, const Pixels& pixels) {
  const StoreSpec& store = definition_.store(field);
  const DisplaySpec& display = definition_.display(field);
  const Raster raster(store.geometry, pixels.side);
  const std::vector<Column> columns = ColumnsOfField(store, display, pixels.displayed);
  if (columns.empty() || !PixelsMatch(pixels, columns, raster.size())) return;
  Json& layer = data_.fields[field];
  DescribeLayer(layer, store, columns, data_.times.size());
  // A later frame has a raster of its own, as that changes if the run is extended.
  if (!layer.contains("raster")) layer["raster"] = {raster.width, raster.height};

  Json values = Json::array();
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const Range range = pixels.displayed ? ClampingRange(display, i) : Range();
    values.push_back(PackedPicture(pixels, i, columns[i], raster.size(), range));
  }
  layer["frames"].push_back(
      {{"raster", {raster.width, raster.height}}, {"values", std::move(values)}});
}

void Animation::AddKind(std::size_t kind, std::span<const std::byte* const> entries, Time time) {
  const StoreSpec& space = definition_.store(*definition_.kinds[kind].space);
  const DisplaySpec& display = definition_.display(*definition_.kinds[kind].space);
  const std::vector<Column> columns = ColumnsOfSpace(space, display);
  Json& layer = data_.kinds[kind];
  DescribeLayer(layer, space, columns, data_.times.size());

  Json values = Json::array();
  for (std::size_t i = 0; i < columns.size(); ++i) {
    Buffer numbers;
    for (const std::byte* entry : entries) {
      const std::byte* state = entry + space.layout().state_offset();
      if (display.show && i == 0) {
        display.show(state, 1, 0, time, numbers.Extend(columns[i].size));
      } else {
        numbers.Append({state + columns[i].offset, columns[i].size});
      }
    }
    values.push_back(PackedNumbers(columns[i], numbers.bytes(), ClampingRange(display, i)));
  }
  Json& frames = layer["frames"];
  frames.push_back({{"values", std::move(values)}});
  if (!space.by_id()) frames.back()["places"] = PackedPlaces(space, entries);
  if (!space.by_id() && space.networks.empty()) return;
  std::vector<AgentId> ids;
  ids.reserve(entries.size());
  for (const std::byte* entry : entries) ids.push_back(EntryLayout::Head(entry).id);
  AddIdsIfChanged(frames, ids);
}

Json Animation::TakeNetworks() {
  Json networks = Json::array();
  for (const StoreId network : DrawnStores(definition_, StoreType::kLinks)) {
    const StoreSpec& spec = definition_.store(network);
    networks.push_back(
        {{"name", spec.name},
         {"space", Raw(spec.nodes)},
         {"directed", spec.directed},
         {"frames",
          data_.networks[network].is_null() ? Json::array() : std::move(data_.networks[network])}});
  }
  return networks;
}

Json Animation::Take() {
  Json layers = Json::array();
  for (auto& [field, layer] : data_.fields) {
    const DisplaySpec& display = definition_.display(field);
    if (!display.options.hidden)
      layers.push_back(StyledLayer(std::move(layer), definition_.store(field).name, display));
  }
  for (auto& [kind, layer] : data_.kinds) {
    if (!IsDrawn(kind)) continue;
    const KindSpec& spec = definition_.kinds[kind];
    layers.push_back(StyledLayer(std::move(layer), spec.name, definition_.display(*spec.space)));
    layers.back()["space"] = Raw(*spec.space);
  }
  if (layers.empty()) return nullptr;
  return {{"times", data_.times},
          {"populations", data_.populations},
          {"most_agents", Frame::kMostAgents},
          {"most_nodes", Frame::kMostNodes},
          {"nodes", data_.most_nodes},
          {"most_links", Frame::kMostLinks},
          {"networks", TakeNetworks()},
          {"layers", std::move(layers)}};
}

}  // namespace pdesmas::detail
