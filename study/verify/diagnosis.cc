#include "study/verify/diagnosis.h"

#include <cstdlib>
#include <numeric>
#include <random>

#include "core/text.h"
#include "engine/run.h"
#include "study/verify/globals.h"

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

// Finds which of some memory regions change during a run, by comparing them at intervals with their
// initial contents.
class Watch final : public RunObserver {
 public:
  explicit Watch(std::vector<Global> watched)
      : watched_(std::move(watched)), most_changed_(watched_.size()) {
    for (const Global& global : watched_) at_start_.emplace_back(global.bytes);
  }

  void OnProgress(Time /*gvt*/, std::uint64_t /*cycles*/, Seconds /*elapsed*/) override {
    ++calls_;
    if (calls_ < 100 || calls_ % 100 == 0) Look();
  }

  void Look() {
    for (std::size_t i = 0; i < watched_.size(); ++i) {
      const Bytes now = watched_[i].bytes;
      const std::size_t changed =
          std::inner_product(now.begin(), now.end(), at_start_[i].data(), std::size_t{0},
                             std::plus(), std::not_equal_to());
      most_changed_[i] = std::max(most_changed_[i], changed);
    }
  }

  // The regions that changed, each with the most bytes that differed in any one comparison.
  std::vector<std::pair<Global, std::size_t>> Changed() const {
    std::vector<std::pair<Global, std::size_t>> changed;
    for (std::size_t i = 0; i < watched_.size(); ++i) {
      if (most_changed_[i] > 0) changed.emplace_back(watched_[i], most_changed_[i]);
    }
    return changed;
  }

 private:
  std::vector<Global> watched_;
  std::vector<Buffer> at_start_;
  std::vector<std::size_t> most_changed_;
  std::uint64_t calls_ = 0;
};

bool BelongsToALibrary(const Global& global) {
  return std::ranges::any_of(std::array{"std::", "__", "pdesmas::detail::", "guard variable",
                                        "spdlog::", "fmt::", "ompi_"},
                             [&](const char* prefix) { return global.name.starts_with(prefix); });
}

// Symbols have no types, so this goes by the size of a Mersenne twister and by the usual names.
bool LooksLikeAGenerator(const Global& global) {
  const std::size_t size = global.bytes.size();
  if (size == sizeof(std::mt19937) || size == sizeof(std::mt19937_64)) return true;
  const std::string name = Lowercase(Split(global.name, ':').back());
  return name == "gen" ||
         std::ranges::any_of(
             std::array{"rng", "rand", "engine", "generator", "seed"},
             [&](const char* word) { return name.find(word) != std::string::npos; });
}

}  // namespace

std::optional<Diagnosis> FindOutsideState(const Model& model, std::size_t size,
                                          const EngineSettings& settings) {
  std::vector<Global> watched = ProgramGlobals();
  std::erase_if(watched, BelongsToALibrary);
  watched.push_back({"", {static_cast<const std::byte*>(dynamic_cast<const void*>(&model)), size}});
  Watch watch(std::move(watched));
  const LibraryGenerators generators;
  try {
    Job job;
    Run(model, settings, job, watch);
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
  for (const auto& [global, changed] : watch.Changed()) {
    const bool member = global.name.empty();
    const std::string name = member ? "a mutable member of the model" : "'" + global.name + "'";
    if (member ? changed > sizeof(std::mt19937_64) / 2 : LooksLikeAGenerator(global))
      return Diagnosis{Fault::kOutsideRandom,
                       "an outside random generator, " + name + kDrawFromWorld};
    names.push_back(name);
  }
  if (names.empty()) return std::nullopt;
  names.resize(std::min<std::size_t>(names.size(), 3));
  return Diagnosis{Fault::kGlobal,
                   "a global variable: the run changes " + Join(names, " and ") + kKeepInAgent};
}

std::optional<Diagnosis> FindOmittedMember(const Model& model) {
  Omissions omissions;
  for (const auto find : model.definition().omission_finders) find(omissions);
  std::vector<std::string> types;
  for (const auto& [type, omits] : omissions) {
    if (omits) types.push_back("'" + Demangled(type.name()) + "'");
  }
  if (types.empty()) return std::nullopt;
  return Diagnosis{Fault::kOmittedMember,
                   "a member left out of serialisation; list every member of " +
                       Join(types, " and ") + " in PDESMAS_FIELDS"};
}

}  // namespace pdesmas::detail
