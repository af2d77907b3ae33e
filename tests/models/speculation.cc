// A model that is correct in sequence, but whose cycles go wrong if they run ahead of their turn.
#include <cstdlib>
#include <ctime>

#include "tests/models/models.h"

namespace {

using namespace pdesmas;

struct Sprinter {
  std::vector<int> notes;
  PDESMAS_FIELDS(notes)
};

// A starter writes each whole time, and the runners that follow rely on having seen that.
struct Relay : Model {
  const std::string how = parameters.Choice(
      "how", {"divide", "null", "stack", "abort", "noexcept", "loop", "throw", "static", "always"},
      "what a runner does if it sees an earlier time");
  const Variable<double> started = AddVariable("started", 0.0);
  const Kind<NoState> starter = AddKind<&Relay::Begin>("starter");
  const Kind<Sprinter> runner = AddKind<&Relay::Run>("runner");

  explicit Relay(Parameters given) : Model(std::move(given)) {
    SetDefaultUntil(Time(300));
    SetDefaultSampleEvery(300);
  }
  void Populate(Start& world) const override {
    world.Spawn(starter, {}, After(1));
    for (int i = 0; i < 10; ++i) world.Spawn(runner, {}, After(1 + (i + 1) / 16.0));
  }
  void Begin(NoState& /*me*/, Context& world) const {
    world.Write(started, world.Now().value);
    world.Wake(After(1));
  }
  void Run(Sprinter& me, Context& world) const {
    world.Think(20);
    const volatile int is_current = world.Read(started) == std::floor(world.Now().value) ? 1 : 0;
    if (is_current == 0 || (world.Now() > Time(290) && (how == "always" || how == "static")))
      Stumble(is_current, world);
    me.notes.push_back(world.random().Below(100));
    world.Wake(After(1));
  }

  // NOLINTBEGIN: each of these is meant to go wrong.
  static int Descend(const volatile int& stop) {
    const volatile int here = stop;
    return here != 0 ? 0 : Descend(here) + here;
  }
  static void Throw() { throw std::logic_error("it is too early"); }
  static void ThrowAnyway() noexcept { Throw(); }
  static int SlowConstant() {
    volatile int sum = 0;
    for (const std::clock_t start = std::clock(); std::clock() - start < CLOCKS_PER_SEC / 2;) {
      for (int i = 0; i < 100'000; ++i) sum = sum ^ i;
    }
    return 1;
  }
  void Stumble(const volatile int& is_current, Context& world) const {
    if (how == "divide") world.Log(std::to_string(100 / is_current));
    if (how == "null" || how == "always") {
      int* const volatile nowhere = nullptr;
      *nowhere = 1;
    }
    if (how == "stack") Descend(is_current);
    if (how == "abort") std::abort();
    if (how == "noexcept") ThrowAnyway();
    if (how == "throw") Throw();
    while (how == "loop" && is_current == 0) {
    }
    if (how != "static") return;
    static const int constant = SlowConstant();
    world.Log(std::to_string(constant));
  }
  // NOLINTEND
};

}  // namespace

void AddSpeculationModels(Catalogue& catalogue) {
  catalogue.AddModel<Relay>("relay", "Runners who rely on a starter");
}
