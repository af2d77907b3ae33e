// Models that strain the transport and the result files.
#include <csignal>
#include <cstdio>
#include <cstdlib>

#include "tests/models/models.h"

// MPI's profiling interface lets a program stand between the library and its caller.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" int PMPI_Init_thread(int* argc, char*** argv, int required, int* provided);
extern "C" int MPI_Init_thread(int* argc, char*** argv, int required, int* provided) {
  constexpr int kThreadSingle = 0;
  const bool stingy = std::getenv("GRANT_ONE_THREAD") != nullptr;
  return PMPI_Init_thread(argc, argv, stingy ? kThreadSingle : required, provided);
}
extern "C" int PMPI_Get_library_version(char* version, int* length);
extern "C" int MPI_Get_library_version(char* version, int* length) {
  const char* claimed = std::getenv("CLAIM_MPI_VERSION");
  if (claimed == nullptr) return PMPI_Get_library_version(version, length);
  *length = std::snprintf(version, 32, "Open MPI v%s", claimed);
  return 0;
}
// NOLINTEND(readability-identifier-naming)

namespace {

using namespace pdesmas;

struct Nothing {};

// Two agents take turns to check a variable of 1 MB and to write the next version.
struct Megabyte : Model {
  const Variable<std::string> page = AddVariable("page", Page(Time(1)));
  const Tally intact = AddTally();
  const Kind<Nothing> scribe = AddKind<&Megabyte::Copy>("scribe");

  explicit Megabyte(Parameters given) : Model(std::move(given)) {
    Observe("intact", Sum(intact));
    Observe("=1+1, \"quoted\"", Sum(intact));
    SetDefaultUntil(Time(10.5));
  }

  static std::string Page(Time time) {
    std::string text(std::size_t{1} << 20, ' ');
    for (std::size_t i = 0; i < text.size(); ++i) {
      text[i] = static_cast<char>((i + static_cast<std::size_t>(2 * time.value)) % 127);
    }
    return text;
  }

  void Populate(Start& world) const override {
    for (const double first : {1.0, 1.5}) world.Spawn(scribe, {}, After(first));
  }

  void Copy(Nothing& /*scribe*/, Context& world) const {
    const std::string text = world.Read(page);
    if (text == Page(world.Now())) world.Add(intact);
    world.Log("read " + std::to_string(text.size()) + " bytes");
    world.Write(page, Page(world.Now() + 0.5));
    world.Wake(After(1));
  }
};

struct Bounce : Model {
  const Kind<Nothing> player = AddKind<&Bounce::Return>("player");

  using Model::Model;

  void Populate(Start& world) const override {
    const AgentId first = world.Spawn(player, {});
    world.Send(world.Spawn(player, {}), first, After(2.5));
  }

  // NOLINTNEXTLINE(readability-convert-member-functions-to-static): a handler is a method.
  void Return(Nothing& /*player*/, AgentId from, Context& world) const {
    world.Send(from, world.Self());
  }
};

struct Runner {
  std::vector<std::uint8_t> baggage;
  PDESMAS_FIELDS(baggage)
};

// A hare with a large state takes a thousand steps to each of a slow tortoise's.
struct Race : Model {
  const Variable<double> marker = AddVariable("marker", 0.0);
  const Kind<Runner> hare = AddKind<&Race::Hop>("hare");
  const Kind<Nothing> tortoise = AddKind<&Race::Plod>("tortoise");

  using Model::Model;
  void Populate(Start& world) const override {
    world.Spawn(hare, {std::vector<std::uint8_t>(1 << 18)}, After(0));
    world.Spawn(tortoise, {}, After(0));
  }
  void Hop(Runner& me, Context& world) const {
    me.baggage[world.random().Below(me.baggage.size())] +=
        static_cast<std::uint8_t>(world.Read(marker));
    world.Wake(After(0.001));
  }
  void Plod(Nothing& /*me*/, Context& world) const {
    world.Think(100'000);
    world.Write(marker, world.Now().value);
    world.Wake(After(1));
  }
};

// Has every kind of thing that a checkpoint holds. The saved files in formats/ depend on it.
struct Market : Model {
  const Variable<std::string> news = AddVariable("news", std::string("open"));
  const Field<int, int> prices = AddField<int>("prices", Torus(8), 1);
  const Space<double> square = AddSpace<double>("square", Torus(Vector2d(10, 10)), {3});
  const Roster<Space<double>> register_of_traders = AddRoster(square);
  const Tally deals = AddTally();
  const Kind<Runner, Space<double>> trader =
      AddKind<&Market::Offer, &Market::Accept>("trader", square);

  explicit Market(Parameters given) : Model(std::move(given)) {
    Observe("deals", Sum(deals));
    Observe("prices", Sum(prices));
  }
  void Populate(Start& world) const override {
    for (int i = 0; i < 6; ++i)
      world.Spawn(trader, {}, 0, square.RandomPoint(world.random()), After(1));
  }
  void Offer(Runner& me, Context& world) const {
    const auto near = world.Within(square, 3);
    const int stall = world.random().Below(8);
    world.Write(prices, stall, world.Read(prices, stall) + static_cast<int>(me.baggage.size()));
    if (!near.empty()) world.Send(near[0].id(), world.Read(news) + " at the market", After(2.5));
    world.MoveTo(square, square.RandomPoint(world.random()));
    world.Wake(After(world.random().Exponential(1)));
  }
  void Accept(Runner& me, const std::string& offer, Context& world) const {
    me.baggage.push_back(static_cast<std::uint8_t>(offer.size()));
    if (const auto first = world.Find(register_of_traders, AgentId{0}))
      world.Publish(square, **first + 1);
    world.Write(news, offer.substr(offer.size() / 2));
    world.Add(deals, 0.1);
  }
};

// The number of its stores depends on a parameter. Only the last one is used.
struct Ledgers : Model {
  const std::int64_t count = parameters.Whole("count", 1, AtLeast(1), "");
  const Variable<int> last = [this] {
    for (int i = 1; i < count; ++i) AddVariable("unused" + std::to_string(i), 0);
    return AddVariable("ledger" + std::to_string(count), 0);
  }();
  const Kind<Nothing> clerk = AddKind<&Ledgers::Enter>("clerk");

  using Model::Model;
  void Populate(Start& world) const override {
    for (int i = 0; i < 20; ++i) world.Spawn(clerk, {}, After(1));
  }
  void Enter(Nothing& /*clerk*/, Context& world) const { world.Write(last, world.Read(last) + 1); }
};

// Kills its process from within, at a known time.
struct Saboteur : Model {
  const Kind<Nothing> agent = AddKind<&Saboteur::Tick>("agent");

  using Model::Model;
  void Populate(Start& world) const override {
    for (int i = 0; i < 4; ++i) world.Spawn(agent, {}, After(1));
  }
  void Tick(Nothing& /*me*/, Context& world) const {
    if (world.Self() == AgentId{3} && world.Now() == Time(7) && std::getenv("SABOTAGE") != nullptr)
      std::raise(SIGKILL);
    world.Wake(After(1));
  }
};

// Runs the shell command in ERRAND whenever it is made, as a model might to prepare its input.
struct Errand : Saboteur {
  explicit Errand(Parameters given) : Saboteur(std::move(given)) {
    const char* command = std::getenv("ERRAND");
    if (command != nullptr && std::system(command) != 0) throw ModelError("the errand failed");
  }
};

// Runs out of memory where no exception may pass, as a destructor might.
struct Glutton : Saboteur {
  explicit Glutton(Parameters given) noexcept : Saboteur(std::move(given)), meal(1L << 60) {}
  std::vector<char> meal;
};

}  // namespace

void AddOddModels(pdesmas::Catalogue& catalogue) {
  catalogue.AddModel<Megabyte>("megabyte", "")
      .AddModel<Bounce>("bounce", "")
      .AddModel<Race>("race", "")
      .AddModel<Market>("market", "")
      .AddModel<Ledgers>("ledgers", "")
      .AddModel<Saboteur>("saboteur", "")
      .AddModel<Errand>("errand", "")
      .AddModel<Glutton>("glutton", "");
}
