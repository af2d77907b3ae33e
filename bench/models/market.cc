// Value investors and a market maker, with a linear price impact.
// Until the market opens, each trader studies the firm alone, by simulating its dividends. From
// then on, every order reads the one price and moves it.
#include <algorithm>

#include "pdesmas.h"

using namespace pdesmas;

struct Trader {
  double outlook = 1;  // the dividend that this trader expects in the long run
  double value = 0;
  double studies = 0;
  double position = 0;
  PDESMAS_FIELDS(outlook, value, studies, position)
};

struct Market : Model {
  static constexpr double kUntil = 500;

  const std::int64_t traders = parameters.Whole("traders", 1000, AtLeast(1), "size of the market");
  const double change = parameters.Real("change", kUntil / 2, AtLeast(0), "when the market opens");
  const std::int64_t paths = parameters.Whole("paths", 4, Between(1, 1e4), "scenarios in a study");
  const std::int64_t years = parameters.Whole("years", 30, Between(1, 1e3), "length of a scenario");
  const double interest = parameters.Real("interest", 0.05, Between(0, 1), "discount rate");
  const double risk = parameters.Real("risk", 0.1, Between(0, 1), "yearly shock to the dividend");
  const double depth = parameters.Real("depth", 1000, Above(1), "shares that move the price by 1");

  const Variable<double> price = AddVariable("price", 10.0);
  const Tally orders = AddTally();
  const Kind<Trader> trader = AddKind<&Market::Act>("trader");

  explicit Market(Parameters given) : Model(std::move(given)) {
    Observe("price", Sum(price, [](double quote) { return quote; }));
    Observe("orders", Sum(orders));
    SetDefaultUntil(Time(kUntil));
  }

  void Populate(Start& world) const override {
    for (std::int64_t i = 0; i < traders; ++i) {
      const Trader someone{.outlook = world.random().Normal(1, 0.1)};
      world.Spawn(trader, someone, After(world.random().Exponential(1)));
    }
  }

  // The mean present value of the dividends. Losses pay nothing, hence the simulation.
  double Appraise(double outlook, Context& world) const {
    double total = 0;
    for (int path = 0; path < paths; ++path) {
      double dividend = 1, discount = 1;
      for (int year = 0; year < years; ++year) {
        dividend += 0.2 * (outlook - dividend) + world.random().Normal(0, risk);
        discount /= 1 + interest;
        total += discount * std::max(dividend, 0.0);
      }
    }
    return total / static_cast<double>(paths);
  }

  // Old studies fade, so that opinions keep moving and trade never dries up.
  void Study(Trader& me, Context& world) const {
    me.studies = 0.9 * me.studies + 1;
    me.value += (Appraise(me.outlook, world) - me.value) / me.studies;
  }

  void Act(Trader& me, Context& world) const {
    world.Wake(After(world.random().Exponential(1)));
    if (world.Now().value < change) return Study(me, world);
    const double quote = world.Read(price);
    me.outlook += world.random().Normal(0, 0.01) + 0.01 * (1 - me.outlook);
    Study(me, world);
    const double order = me.value - quote - me.position;
    me.position += order;
    world.Write(price, quote + order / depth);
    world.Add(orders);
  }
};

int main(int argc, char** argv) {
  return Main(argc, argv, Catalogue().AddModel<Market>("market", "Research, and then trade"));
}
