// Models that show what a file, a generator, a draw or a measure gives at time 0.
#include "tests/models/models.h"

namespace {

using namespace pdesmas;

// The graph is that of the file, or else a small world.
struct Web : Model {
  const std::string file = parameters.File("file", "");
  const bool directed = parameters.Flag("directed", false, "");
  const bool weighted = parameters.Flag("weighted", false, "");
  using Nodes = Space<NoState, Nowhere>;
  const Nodes nodes = AddSpace("nodes");
  const NetworkOf<Nodes, double> links = AddNetwork<double>("links", nodes, {.directed = directed});
  const Tally clustering = AddTally();
  const Kind<NoState, Nodes> node = AddKind<&Web::Survey>("node", nodes);

  explicit Web(Parameters given) : Model(std::move(given)) {
    AddRepeat(node, Every(1));
    Observe("nodes", Count(nodes));
    Observe("links", Count(links));
    Observe("weight", Sum(links));
    Observe("clustering", std::divides(), Sum(clustering), Count(nodes));
    SetDefaultUntil(Time(1));
  }
  void Populate(Start& world) const override {
    const StartingGraph graph = file.empty() ? SmallWorldGraph(20, 10, 1) : ReadGraph(file);
    for (std::int64_t i = 0; i < graph.size(); ++i) {
      world.SetNextId(graph.node(i));
      world.Spawn(node, {});
    }
    weighted ? world.Link(links, graph, std::identity()) : world.Link(links, graph);
  }
  void Survey(NoState& /*me*/, Context& world) const {
    const auto friends = world.Links(links);
    const auto pairs = static_cast<double>(friends.size() * (friends.size() - 1));
    for (const auto& one : friends) {
      for (const auto& other : friends) {
        if (world.FindLink(links, one.id(), other.id())) world.Add(clustering, 1 / pairs);
      }
    }
  }
};

// Counts and sums the cells of a raster, or the whole numbers in the column `capacity` of a table.
struct Cells : Model {
  const std::string raster = parameters.File("raster", "");
  const std::string table = parameters.File("table", "");
  const Tally count = AddTally();
  const Tally sum = AddTally();

  explicit Cells(Parameters given) : Model(std::move(given)) {
    Observe("count", Sum(count));
    Observe("sum", Sum(sum));
    SetDefaultUntil(Time(0));
  }
  void Populate(Start& world) const override {
    const auto add = [&](double value) {
      world.Add(count);
      world.Add(sum, value);
    };
    if (table.empty())
      return ReadRaster(raster, [&](const Vector2i& /*site*/, double value) { add(value); });
    ReadTable(table, {"init_node", "capacity"},
              [&](const Row& row) { add(static_cast<double>(row.Whole("capacity"))); });
  }
};

// The values are `count` hundredths in a row.
struct Hundredths : Model {
  const std::int64_t first = parameters.Whole("first", 0, {}, "");
  const int count = static_cast<int>(parameters.Whole("count", 20, AtLeast(1), ""));
  const Field<double, int> values =
      AddField<double>("values", Walled(count),
                       [this](int i, Random&) { return static_cast<double>(first + i) / 100; });

  explicit Hundredths(Parameters given) : Model(std::move(given)) {
    const Range range =
        Between(static_cast<double>(first) / 100, static_cast<double>(first + count) / 100);
    Observe("double", Histogram(values, std::identity(), range, 10));
    Observe("float",
            Histogram(values, [](double value) { return static_cast<float>(value); }, range, 10));
    Observe("gini", Statistic(values, std::identity(), GiniCoefficient));
    SetDefaultUntil(Time(0));
  }
};

struct OneDraw : Model {
  const std::string draw =
      parameters.Choice("draw", {"chance", "normal", "exponential", "uniform"}, "");
  const double a = parameters.Real("a", 1, {}, "");
  const double b = parameters.Real("b", 1, {}, "");

  using Model::Model;
  void Populate(Start& world) const override {
    if (draw == "chance") world.random().Chance(a / b);
    if (draw == "normal") world.random().Normal(a, b);
    if (draw == "exponential") world.random().Exponential(a / b);
    if (draw == "uniform") world.random().Uniform(a, b);
  }
};

// An agent on each site of a narrow torus counts its neighbours in every way that there is.
struct Honeycomb : Model {
  const bool one_per_site = parameters.Flag("one_per_site", false, "");
  const Shape<Vector2i> shape = Torus(Vector2i(6, 20));
  using Grid = Space<NoState, Vector2i>;
  const Grid grid = AddSpace("grid", shape, {.one_per_site = one_per_site});
  const Field<int> wax = AddField<int>("wax", shape, 0);
  const std::array<Tally, 3> found{AddTally(), AddTally(), AddTally()};
  const Kind<NoState, Grid> bee = AddKind<&Honeycomb::Survey>("bee", grid);

  explicit Honeycomb(Parameters given) : Model(std::move(given)) {
    for (std::size_t i = 0; i < found.size(); ++i)
      Observe(std::array{"sites", "patches", "agents"}[i], std::divides(), Sum(found[i]),
              Count(grid));
  }
  void Populate(Start& world) const override {
    for (int i = 0; i < shape.size().prod(); ++i) world.Spawn(bee, {}, {i % 6, i / 6}, After(1));
  }
  void Survey(NoState& /*me*/, Context& world) const {
    const Vector2i here = world.Position(grid);
    world.Add(found[0], static_cast<double>(shape.Around(here, Hexagonal(3)).size()));
    world.Add(found[1], static_cast<double>(world.Around(wax, here, Hexagonal(3)).size()));
    world.Add(found[2], static_cast<double>(world.Around(grid, Hexagonal(3)).size()));
  }
};

}  // namespace

void AddReaders(pdesmas::Catalogue& catalogue) {
  catalogue.AddModel<Web>("web", "")
      .AddModel<Cells>("cells", "")
      .AddModel<Hundredths>("hundredths", "")
      .AddModel<OneDraw>("draw", "")
      .AddModel<Honeycomb>("honeycomb", "");
}
