// A study: several policies on the same scripts, at each point of a sweep, many times over.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "core/math/estimate.h"
#include "metasim/intervals.h"
#include "metasim/simulator.h"

namespace pdesmas::detail {

struct AgentPlan {
  Accesses accesses;
  Intervals real_ms;
  Intervals virtual_time;
};

struct NamedPolicy {
  std::string name;
  // Empty for the clairvoyant lower bound.
  PolicyFactory make;
};

// One point of a sweep.
struct Scenario {
  std::vector<NamedPolicy> contenders;
  std::uint64_t repetitions = 1;
  std::uint64_t seed = 1;
  // Either a recorded script, or the parameters from which random ones are drawn.
  std::shared_ptr<const Script> trace;
  std::uint64_t cycles = 0;
  std::size_t variables = 0;
  std::vector<AgentPlan> agents;
};

// Every policy gets the same script, and every point of a sweep uses the same random numbers.
Script DrawScript(const Scenario& scenario, std::uint64_t repetition);

inline constexpr std::array<std::string_view, 4> kMetrics = {"replayed", "rollbacks", "delay_ms",
                                                             "elapsed_ms"};
using Estimates = std::array<Estimate, kMetrics.size()>;

// Runs all repetitions, and returns the estimates for each contender.
std::vector<Estimates> Evaluate(const Scenario& scenario);

struct PlayedScript {
  std::size_t agents;
  Timeline timeline;
  Score score{};
};

// Plays the script of the first repetition again, to draw its timeline.
PlayedScript PlayFirstScript(const Scenario& scenario, const NamedPolicy& policy);

}  // namespace pdesmas::detail
