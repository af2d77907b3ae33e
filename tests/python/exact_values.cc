// Values that a careless reader of CSV files would change.
#include "pdesmas.h"

using namespace pdesmas;

namespace {

struct Secrets {
  std::int64_t least = std::numeric_limits<std::int64_t>::min() + 1;
  std::uint64_t most = std::numeric_limits<std::uint64_t>::max();
  double whole_real = 3;
  bool flag = true;
  std::string digits = "007";
  std::string absent = "NA";
  std::string formula = "=1+1,\n\"two\"";
  std::string marked = "'=x";
  std::string spaced = " =x";
  PDESMAS_FIELDS(least, most, whole_real, flag, digits, absent, formula, marked, spaced)
};

constexpr double kRare = 0.5;

struct Nothing {};

struct Soil {
  double depth = 0;
  bool wet = false;
  PDESMAS_FIELDS(depth, wet)
};

struct Exact : Model {
  const std::string notes = parameters.File("notes", "a table with a column `value`");
  const bool loud = parameters.Flag("loud", false, "whether to log");
  const double warm_up = parameters.Real("warm_up", 0, AtLeast(0), "named like an option");
  const std::string mode = parameters.Choice("mode", {"1", "007", "1.0", "true", "nan"}, "unused");
  double noted = 0;

  const Field<std::int64_t, Vector3i> block = AddField<std::int64_t>(
      "a block", Walled(Vector3i(2, 3, 4)), [](const Vector3i& site, Random& /*random*/) {
        return (std::int64_t{1} << 60) + site.dot(Vector3i(100, 10, 1));
      });
  const Field<Soil> soil = AddField<Soil>(
      "soil", Walled(Vector2i(3, 2)),
      [](const Vector2i& site, Random& /*random*/) { return Soil{site.x() / 7.0, site.y() == 1}; });
  const Field<double> luck =
      AddField<double>("luck", Walled(Vector2i(1, 1)),
                       [](const Vector2i& /*site*/, Random& random) { return random.Uniform(); });
  const Kind<Secrets> parent = AddKind<&Exact::Bear>("parent");
  const Kind<Nothing> child = AddKind<&Exact::Rest>("child");

  explicit Exact(Parameters given) : Model(std::move(given)) {
    if (!notes.empty())
      ReadTable(notes, {"value"}, [&](const Row& row) { noted = row.Real("value"); });
    Observe("=third", [](double count) { return count / 3 + 0.1; }, Count(child));
    Observe("given", [this](double /*count*/) { return noted + warm_up; }, Count(child));
    // From seed 0, only the second of three replications has it.
    Observe("rare", [](double drawn) { return drawn < kRare ? drawn : std::nan(""); }, Sum(luck));
    SetDefaultUntil(Time(2));
  }

  void Populate(Start& world) const override { world.Spawn(parent, {}, After(1)); }

  void Bear(Secrets& /*me*/, Context& world) const {
    world.Spawn(child, {}, After(1));
    if (loud) world.Log("a child is born");
  }
  void Rest(Nothing& /*me*/, Context& world) const { world.Wake(After(1)); }
};

}  // namespace

int main(int argc, char** argv) {
  return Main(argc, argv, Catalogue().AddModel<Exact>("exact", "Awkward values"));
}
