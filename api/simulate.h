// Runs models from C++, on this process's threads and with no files.
#pragma once

#include "../core/math/estimate.h"
#include "catalogue.h"

namespace pdesmas {

// The members match the options of `pdesmas run`.
struct RunSettings {
  // Each is a bool, a number or a string.
  std::map<std::string, detail::Value> parameters{};
  std::optional<double> until{};
  std::uint64_t seed = 1;
  std::optional<double> sample_every{};
  std::optional<int> threads{};
  std::string throttle = "auto";
  std::string state_saving = "adaptive";
  std::string engine = "optimistic";
  // Adds the numbers of the private state to RunResults::agents.
  bool private_state = false;
};

struct RunResults {
  // The table of agents.csv. A number that an agent's kind lacks is NaN.
  struct Agents {
    std::vector<AgentId> ids;
    std::vector<std::string> kinds;
    std::map<std::string, std::vector<double>> columns;
  };

  std::uint64_t seed = 0;
  std::string digest;
  // The time at which the run ended. It is before `until` if the model's stop condition held.
  double end = 0;
  std::uint64_t committed = 0;
  double wall_seconds = 0;
  // By observable's name: its final value, and its value at each of `times`.
  std::map<std::string, double> observables;
  std::map<std::string, std::vector<double>> series;
  std::vector<double> times;
  Agents agents;
  std::vector<std::string> log;
  // About the input files and the starting agents.
  std::vector<std::string> warnings;
};

// These throw an InputError for bad settings, and a ModelError if a run fails.
RunResults Simulate(const Catalogue& catalogue, const std::string& model,
                    const RunSettings& settings = {});
// The runs of `--replications`, spread over the cores.
std::vector<RunResults> Replicate(const Catalogue& catalogue, const std::string& model,
                                  int replications, const RunSettings& settings = {});

template <std::derived_from<Model> Derived>
RunResults Simulate(const RunSettings& settings = {}) {
  return Simulate(Catalogue().AddModel<Derived>("model", ""), "model", settings);
}
template <std::derived_from<Model> Derived>
std::vector<RunResults> Replicate(int replications, const RunSettings& settings = {}) {
  return Replicate(Catalogue().AddModel<Derived>("model", ""), "model", replications, settings);
}

// Estimates the mean of one observable's final value over the runs in which it has one.
Estimate EstimateFrom(const std::vector<RunResults>& runs, const std::string& observable);

}  // namespace pdesmas
