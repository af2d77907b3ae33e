// The files in tests/formats/1/village* are of this model, so it must not change.
#include <unordered_set>

#include "tests/models/models.h"

namespace {

using namespace pdesmas;

struct Villager {
  std::unordered_set<int> wells;
  PDESMAS_FIELDS(wells)
};

// It has links, rules, totals with an interval and without, and a tally that restarts.
struct Village : Model {
  const double rain = parameters.Real("rain", 0.5, AtLeast(0), "");
  using People = Space<double, Nowhere>;
  const People people = AddSpace<double>("people");
  const NetworkOf<People, double> debts = AddNetwork<double>("debts", people, {.directed = true});
  const Field<double, int> water = AddField<double>("water", Torus(6), 1.0);
  const Tally drawn = AddTally(Every(4));
  const Total<> drawn_lately = AddTotal(drawn);
  const Total<> wealth = AddTotal(Sum(people), Every(3));
  const Kind<Villager, People> villager = AddKind<&Village::Draw>("villager", people);

  explicit Village(Parameters given) : Model(std::move(given)) {
    AddRepeat(villager, Every(1));
    AddDiffusion(water, Every(2), {.share = 0.5});
    AddRule(water, Every(1), [this](const auto& site) { return *site / 2 + rain; }, 0);
    Observe("drawn", Sum(drawn));
    Observe("debts", Sum(debts));
  }
  void Populate(Start& world) const override {
    for (int i = 0; i < 5; ++i) world.Spawn(villager, {}, i);
  }
  void Draw(Villager& me, Context& world) const {
    const int well = world.random().Below(6);
    me.wells.insert(well);
    const double amount = world.Read(water, well) / static_cast<double>(me.wells.size());
    world.Add(water, well, -amount / 8);
    world.Add(drawn, amount);
    world.Publish(people, amount + world.Read(drawn_lately) / 16 + world.Read(wealth) / 32);
    if (const auto lender = static_cast<AgentId>(world.random().Below(5)); lender != world.Self())
      world.Link(debts, world.Self(), lender, world.PublicState(people));
  }
};

}  // namespace

void AddStoredModels(pdesmas::Catalogue& catalogue) { catalogue.AddModel<Village>("village", ""); }
