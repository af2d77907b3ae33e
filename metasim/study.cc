#include "metasim/study.h"

#include <algorithm>

namespace pdesmas::detail {
namespace {

std::array<double, kMetrics.size()> MetricsOf(const Score& score) {
  return {static_cast<double>(score.replayed), static_cast<double>(score.rollbacks),
          Milliseconds(score.delay).count(), Milliseconds(score.elapsed).count()};
}

Score Play(const Script& script, const NamedPolicy& policy, Timeline* timeline = nullptr) {
  return policy.make ? Simulate(script, policy.make, timeline)
                     : SimulateClairvoyant(script, timeline);
}

}  // namespace

Script DrawScript(const Scenario& scenario, std::uint64_t repetition) {
  Script script{std::vector<Script::Variable>(scenario.variables), {}, {}};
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
      const auto metrics = MetricsOf(Play(script, scenario.contenders[i]));
      for (std::size_t metric = 0; metric < metrics.size(); ++metric)
        samples[i][metric].push_back(metrics[metric]);
    }
  }
  std::vector<Estimates> estimates(samples.size());
  for (std::size_t i = 0; i < samples.size(); ++i)
    std::ranges::transform(samples[i], estimates[i].begin(), EstimateFrom);
  return estimates;
}

PlayedScript PlayFirstScript(const Scenario& scenario, const NamedPolicy& policy) {
  const Script drawn = DrawScript(scenario, 0);
  const Script& script = scenario.trace ? *scenario.trace : drawn;
  PlayedScript played{script.agents.size(), Timeline(script.agents.size())};
  played.score = Play(script, policy, &played.timeline);
  return played;
}

}  // namespace pdesmas::detail
