// A user's program, with models that strain the transport and the result files.
#include <cstdlib>

#include "pdesmas.h"

// MPI's profiling interface lets a program stand between the library and its caller.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" int PMPI_Init_thread(int* argc, char*** argv, int required, int* provided);
extern "C" int MPI_Init_thread(int* argc, char*** argv, int required, int* provided) {
  constexpr int kThreadSingle = 0;
  const bool stingy = std::getenv("GRANT_ONE_THREAD") != nullptr;
  return PMPI_Init_thread(argc, argv, stingy ? kThreadSingle : required, provided);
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

}  // namespace

int main(int argc, char** argv) {
  return Main(argc, argv,
              Catalogue().AddModel<Megabyte>("megabyte", "").AddModel<Bounce>("bounce", ""));
}
