#include "metasim/study.h"

#include <algorithm>

#include "metasim/simulator.h"

namespace pdesmas::detail {
namespace {

std::array<double, kMetrics.size()> MetricsOf(const Score& score) {
  return {static_cast<double>(score.replayed), static_cast<double>(score.rollbacks),
          Milliseconds(score.delay).count(), Milliseconds(score.elapsed).count()};
}

}  // namespace

Script DrawScript(const Scenario& scenario, std::uint64_t repetition) {
  Script script{scenario.variables, {}, {}};
  for (const AgentPlan& agent : scenario.agents) {
    const std::size_t index = script.agents.size();
    Key stream = OriginKey(scenario.seed, repetition);
    stream.agent = AgentId{index};
    Random random(stream);
    script.accesses.push_back(agent.accesses);
    std::vector<ScriptedCycle>& cycles = script.agents.emplace_back();
    for (Time time; cycles.size() < scenario.cycles;) {
      time = time + agent.virtual_time.Draw(random);
      cycles.push_back({time, Milliseconds(agent.real_ms.Draw(random)), index});
    }
  }
  return script;
}

std::vector<Estimates> Evaluate(const Scenario& scenario) {
  std::vector<std::array<std::vector<double>, kMetrics.size()>> samples(scenario.contenders.size());
  for (std::uint64_t repetition = 0; repetition < scenario.repetitions; ++repetition) {
    const Script drawn = DrawScript(scenario, repetition);
    const Script& script = scenario.trace ? *scenario.trace : drawn;
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const PolicyFactory& make = scenario.contenders[i].make;
      const auto metrics = MetricsOf(make ? Simulate(script, make) : SimulateClairvoyant(script));
      for (std::size_t metric = 0; metric < metrics.size(); ++metric)
        samples[i][metric].push_back(metrics[metric]);
    }
  }
  std::vector<Estimates> estimates(samples.size());
  for (std::size_t i = 0; i < samples.size(); ++i)
    std::ranges::transform(samples[i], estimates[i].begin(), EstimateFrom);
  return estimates;
}

}  // namespace pdesmas::detail
