// Models with the slips that users make, and correct ones that strain the engine's safeguards.
#include <map>
#include <random>
#include <unordered_map>
#include <unordered_set>
#include <valarray>

#include "tests/models/models.h"

namespace {

using namespace pdesmas;

struct Aged {
  double weight = 0;
  int age = 0;
  PDESMAS_FIELDS(weight, age)
};
struct Unlisted {
  double energy = 0;
};

// Each leaves something out.
struct InPadding {
  double weight = 0;
  int age = 0;
  bool ill = false;
  PDESMAS_FIELDS(weight, age)
};
struct Inherits : Aged {
  int teeth = 0;
};
struct SkipsBase : Unlisted {
  int age = 0;
  PDESMAS_FIELDS(age)
};
struct SkipsArray {
  std::string name;
  double memory[2] = {};  // NOLINT(modernize-avoid-c-arrays)
  PDESMAS_FIELDS(name)
};
class Constructed {
 public:
  Constructed() : secret_(1) {}  // NOLINT(modernize-use-default-member-init)
  int secret() const { return secret_; }
  PDESMAS_FIELDS(place_)

 private:
  Vector2d place_{0, 0};
  int secret_;
};
struct ListsTwice {
  int age = 0;
  int energy = 0;
  PDESMAS_FIELDS(age, age)
};
struct Ring : std::vector<int> {
  int head = 0;
};
struct Heading : Vector2d {
  float speed = 0;
};
// This leaves out nothing, but has much padding.
struct Padded : Aged {
  bool ill = false;
  Tracked<char> letter;
  NoState nothing;
  Vector2d place{0, 0};
  std::optional<std::tuple<char, double>> perhaps = std::tuple('a', 1.0);
  std::array<Aged, 3> family{};
  std::vector<Padded> children;
  PDESMAS_FIELDS(weight, age, ill, letter, nothing, place, perhaps, family, children)
};

struct Omits : Model {
  const std::string what =
      parameters.Choice("what",
                        {"nothing", "InPadding", "Inherits", "SkipsBase", "SkipsArray",
                         "Constructed", "ListsTwice", "Ring", "Heading", "valarray"},
                        "");

  explicit Omits(Parameters given) : Model(std::move(given)) {
    AddVariable("complete", Padded());
    if (what == "InPadding") AddKind<&Omits::Hear<InPadding>>("listener");
    if (what == "Inherits") AddKind<&Omits::Rest<Inherits>>("wolf");
    if (what == "SkipsBase") AddSpace<SkipsBase>("space");
    if (what == "SkipsArray") AddVariable("nested", std::map<int, std::optional<SkipsArray>>());
    if (what == "Constructed") AddField<Constructed>("field", Walled(1), Constructed());
    if (what == "ListsTwice") AddNetwork<ListsTwice>("links", AddSpace("nodes"));
    if (what == "Ring") AddVariable("ring", Ring());
    if (what == "Heading") AddVariable("headings", std::vector<Heading>());
    if (what == "valarray") AddVariable("numbers", std::valarray<double>());
  }
  template <class Agent>
  void Rest(Agent& /*me*/, Context& /*world*/) const {}
  template <class Message>
  void Hear(NoState& /*me*/, const Message& /*message*/, Context& /*world*/) const {}
};

// A customer comes every eighth of a day, at any phase, and some come as a period restarts.
struct Shop : Model {
  const double period = parameters.Real("period", 1, Above(0), "");
  const Tally sales = AddTally(Every(period));
  const Tally late = AddTally(Every(period).InPhase(Phase{1}));
  const Kind<NoState> till = AddKind<&Shop::Sell>("till");

  explicit Shop(Parameters given) : Model(std::move(given)) {
    Observe("sales", Sum(sales));
    Observe("late", Sum(late));
  }
  void Populate(Start& world) const override {
    for (int i = 1; i <= 8; ++i) world.Spawn(till, {}, After(i / 8.0));
  }
  void Sell(NoState& /*me*/, Context& world) const {
    world.Add(sales);
    world.Add(late);
    world.Wake(After(1));
  }
};

struct Acquaintances {
  std::unordered_set<int> met;
  Tracked<std::unordered_multimap<std::string, int>> notes;
  PDESMAS_FIELDS(met, notes)
};

// All that it does depends on the order of hash tables, and on that after they have grown.
struct Hashing : Model {
  const Space<int> town = AddSpace<int>("town", Torus(Vector2d(30, 30)), {.reach = 2});
  const Kind<Acquaintances, Space<int>> person = AddKind<&Hashing::Meet>("person", town);

  explicit Hashing(Parameters given) : Model(std::move(given)) {
    AddRepeat(person, Every(1));
    Observe("first", Sum(town));
  }
  void Populate(Start& world) const override {
    for (int i = 0; i < 100; ++i) world.Spawn(person, {}, 0, town.RandomPoint(world.random()));
  }
  void Meet(Acquaintances& me, Context& world) const {
    const int drawn = world.random().Below(500) + static_cast<int>(world.Within(town, 2).size());
    me.met.insert({drawn, drawn * 7});
    if (drawn % 3 == 0) me.met.erase(me.met.begin());
    me.notes.Edit().emplace(std::to_string(drawn % 9), drawn);
    world.Publish(town, *me.met.begin() + me.notes->begin()->second,
                  town.RandomPoint(world.random()));
  }
};

// Agent 0 changes agent 1, or itself, twice.
struct Meddler : Model {
  const std::string how =
      parameters.Choice("how", {"afresh", "twice", "moved", "same_read", "self"}, "");
  const bool deferred = parameters.Flag("deferred", false, "");
  const Space<int> room =
      AddSpace<int>("room", Walled(Vector2d(9, 9)),
                    {.writes = deferred ? Writes::kDeferred : Writes::kImmediate});
  const Roster<Space<int>> roster = AddRoster(room);
  const Kind<NoState, Space<int>> actor = AddKind<&Meddler::Act>("actor", room);

  explicit Meddler(Parameters given) : Model(std::move(given)) { Observe("sum", Sum(room)); }
  void Populate(Start& world) const override {
    world.Spawn(actor, {}, 0, {1, 1}, After(1));
    world.Spawn(actor, {}, 0, {2, 1});
  }
  void Act(NoState& /*me*/, Context& world) const {
    const auto near = world.Within(room, 2);
    const Seen<Space<int>> other = near[0];
    const auto self = world.Find(roster, world.Self());
    how == "moved" ? world.Alter(other, *other, {8, 8}) : world.Alter(other, *other + 1);
    if (how == "twice" || how == "moved") return world.Alter(other, *other + 1);
    if (how == "self") world.Publish(room, 5);
    if (how == "self" && self) return world.Alter(*self, **self + 1);
    const auto again = how == "afresh" ? world.Within(room, 2)[0] : near[0];
    world.Alter(again, *again + 1);
  }
};

// Each agent takes a step at each time, and something goes wrong as `fault` says.
struct Doomed : Model {
  const std::string fault = parameters.Choice(
      "fault", {"none", "throw", "term", "grow", "escape", "populate", "constants"}, "");
  const std::int64_t agents = parameters.Whole("agents", 20, AtLeast(1), "");
  const Space<double> yard = AddSpace<double>("yard", Torus(Vector2d(50, 50)));
  const Kind<NoState, Space<double>> walker = AddKind<&Doomed::Step>("walker", yard);

  explicit Doomed(Parameters given) : Model(std::move(given)) {
    AddRepeat(walker, Every(1));
    Observe("walkers", Sum(yard, [this](double /*state*/, Time now) {
              if (fault == "term" && now == Time(50)) throw ModelError("a bad term");
              return 1;
            }));
  }
  void Populate(Start& world) const override {
    const double state = fault == "populate" ? std::random_device()() : 0;
    for (std::int64_t i = 0; i < agents; ++i)
      world.Spawn(walker, {}, state, yard.RandomPoint(world.random()));
  }
  void Step(NoState& /*me*/, Context& world) const {
    if (fault == "throw" && world.Now() == Time(50)) throw ModelError("a late error");
    if (fault == "grow" && world.random().Chance(0.3))
      world.Spawn(walker, {}, 0, yard.RandomPoint(world.random()));
    if (fault == "escape") world.Log("\x1b[2J\u009b31m");
    if (fault == "escape" && world.Now() == Time(2)) throw ModelError("\x1b]0;title\a");
    if (fault != "constants") return;
    static const std::vector<double> table = {1, 2, 3};
    thread_local std::vector<double> room;
    room.assign(world.random().Below(9U), table[0]);
  }
};

// Walkers read two large fields anywhere, so each worker subscribes to the same cells of both.
struct TwoFields : Model {
  const Shape<Vector2i> shape = Torus(Vector2i(4000, 4000));
  const std::array<Field<float>, 2> fields{AddField<float>("one", shape, 1.0F, Writes::kDeferred),
                                           AddField<float>("two", shape, 2.0F, Writes::kDeferred)};
  const Kind<float> walker = AddKind<&TwoFields::Read>("walker");

  using Model::Model;
  void Populate(Start& world) const override {
    for (int i = 0; i < 100'000; ++i) world.Spawn(walker, 0, After(1));
  }
  void Read(float& sum, Context& world) const {
    const Vector2i site = shape.RandomPoint(world.random());
    for (const Field<float>& field : fields) sum += world.Read(field, site);
  }
};

// Its ids differ only in their high bits, and its firms have no method.
struct Firms : Model {
  using Register = Space<int, Nowhere>;
  const Register firms = AddSpace<int>("firms");
  const Kind<NoState, Register> firm = AddKind<>("firm", firms);

  explicit Firms(Parameters given) : Model(std::move(given)) { Observe("staff", Sum(firms)); }
  void Populate(Start& world) const override {
    for (std::int64_t i = 0; i < 50'000; ++i) {
      world.SetNextId(i << 40 | i);
      world.Spawn(firm, {}, 2);
    }
  }
};

}  // namespace

void AddSlips(pdesmas::Catalogue& catalogue) {
  catalogue.AddModel<Omits>("omits", "")
      .AddModel<Shop>("shop", "")
      .AddModel<Hashing>("hashing", "")
      .AddModel<Meddler>("meddler", "")
      .AddModel<Doomed>("doomed", "")
      .AddModel<TwoFields>("two_fields", "")
      .AddModel<Firms>("firms", "");
}
