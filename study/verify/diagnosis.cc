#include "study/verify/diagnosis.h"

#include <cstdlib>
#include <random>

#include "core/os/globals.h"
#include "core/text.h"
#include "engine/run.h"

namespace pdesmas::detail {
namespace {

constexpr const char* kDrawFromWorld = "; draw from world.random() instead";
constexpr const char* kKeepInAgent = "; keep what changes in an agent or in shared state";

// Detects calls of rand, random, drand48 and related functions, by watching their state.
class LibraryGenerators {
 public:
  LibraryGenerators() : former_(initstate(1, state_.data(), state_.size())), at_start_(state_) {
    std::array<unsigned short, 3> known = kKnown48;
    std::copy_n(seed48(known.data()), former48_.size(), former48_.begin());
  }
  LibraryGenerators(const LibraryGenerators&) = delete;
  LibraryGenerators& operator=(const LibraryGenerators&) = delete;
  ~LibraryGenerators() {
    setstate(former_);
    seed48(former48_.data());
  }

  bool Used() const {
    std::array<unsigned short, 3> known = kKnown48;
    return state_ != at_start_ ||
           !std::equal(kKnown48.begin(), kKnown48.end(), seed48(known.data()));
  }

 private:
  static constexpr std::array<unsigned short, 3> kKnown48 = {1, 2, 3};

  alignas(std::int32_t) std::array<char, 128> state_{};
  char* former_;
  std::array<char, 128> at_start_;
  std::array<unsigned short, 3> former48_{};
};

struct Looker final : RunObserver {
  void OnProgress(Time /*gvt*/, std::uint64_t /*cycles*/, Seconds /*elapsed*/) override {
    watch.LookNowAndThen();
  }

  ChangeWatch watch;
};

}  // namespace

std::optional<Diagnosis> FindOutsideState(const Model& model, const EngineSettings& settings) {
  Looker looker;
  ChangeWatch& watch = looker.watch;
  for (const NamedBytes& global : ProgramGlobals().shared) watch.Add(global);
  for (const NamedBytes& global : ProgramGlobals().thread_locals) watch.Add(global);
  watch.Add({"", model.definition().object});
  const LibraryGenerators generators;
  try {
    Job job;
    Run(model, settings, job, looker);
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): what the run changed before
                                     // it threw still counts.
  }
  watch.Look();

  if (generators.Used())
    return Diagnosis{
        Fault::kOutsideRandom,
        std::string("an outside random generator, rand() or drand48() of the C library") +
            kDrawFromWorld};
  std::vector<std::string> names;
  for (const ChangeWatch::Watched& global : watch.watched()) {
    if (global.changes == 0 || global.name == "rand()") continue;
    const bool member = global.name.empty();
    const std::string name = member ? "a mutable member of the model" : "'" + global.name + "'";
    if (member ? global.most_changed > sizeof(std::mt19937_64) / 2 : LooksLikeAGenerator(global))
      return Diagnosis{Fault::kOutsideRandom,
                       "an outside random generator, " + name + kDrawFromWorld};
    names.push_back(name);
  }
  if (names.empty()) return std::nullopt;
  names.resize(std::min<std::size_t>(names.size(), 3));
  return Diagnosis{Fault::kGlobal,
                   "a global variable: the run changes " + Join(names, " and ") + kKeepInAgent};
}

}  // namespace pdesmas::detail
