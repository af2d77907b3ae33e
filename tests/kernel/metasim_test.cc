#include <gtest/gtest.h>

#include "metasim/simulator.h"
#include "metasim/study.h"
#include "throttling/memory.h"

namespace pdesmas::detail {
namespace {

Score Play(const Script& script, const std::string& throttle) {
  return Simulate(script, ChoosePolicy(BuiltInPolicies(), {throttle}));
}

// Agent i reads variable i - 1 and writes variable i. Cycles are pairs of (time, real seconds).
Script Chain(const std::vector<std::vector<std::pair<double, double>>>& agents) {
  Script script{std::vector<Script::Variable>(agents.size()), {}, {}};
  for (std::size_t i = 0; i < agents.size(); ++i) {
    script.accesses.push_back({{VariableId{i > 0 ? i - 1 : 0}}, {VariableId{i}}});
    script.agents.emplace_back();
    for (const auto& [time, real] : agents[i])
      script.agents[i].push_back({Time(time), Seconds(real), i});
  }
  return script;
}

TEST(MetaSimulator, RollsBackStrictlyLaterReadsAndTheirReadersInTurn) {
  // At second 10 the write at time 2 undoes agent 1's cycle at 3, and so agent 2's at 4. Agent 2
  // runs it again too soon, in second 11, and a third time after agent 1's write in second 12.
  const Script script = Chain({{{2, 10}}, {{1, 1}, {2, 1}, {3, 2}}, {{3, 5}, {4, 1}}});
  const Score score = Play(script, "none");
  EXPECT_EQ(score.replayed, 3);
  EXPECT_EQ(score.rollbacks, 3);
  EXPECT_EQ(score.elapsed.count(), 13);
  EXPECT_EQ(score.delay.count(), 0);

  const Score best = SimulateClairvoyant(script);
  EXPECT_EQ(best.elapsed.count(), 10);
  EXPECT_EQ(best.delay.count(), 6 + 4);

  const Score cautious = Play(script, "window:size=0");
  EXPECT_EQ(cautious.replayed, 0);
  EXPECT_EQ(cautious.elapsed.count(), 11);
}

// Agent 1 is done at second 1, and agent 0 writes at second 10, both at time 1.
TEST(MetaSimulator, OrdersAnInstantByPhaseAndRankUnlessTheWriteIsDeferred) {
  Script script = Chain({{{1, 10}}, {{1, 1}}});
  const auto expect = [&](bool is_premature) {
    EXPECT_EQ(Play(script, "none").replayed, is_premature ? 1 : 0);
    EXPECT_EQ(SimulateClairvoyant(script).delay.count(), is_premature ? 9 : 0);
  };
  expect(false);
  script.accesses[0].rank = 1;
  expect(false);
  script.accesses[1].rank = 2;
  expect(true);
  script.variables[0] = Script::Variable::kDeferred;
  expect(false);
  script.accesses[1].phase = Phase{1};
  expect(true);
}

TEST(MetaSimulator, AnnouncesAWritersNextCycleUnlessAMessageStartsIt) {
  Script script = Chain({{{1, 1}, {2, 10}}, {{3, 2}}});
  EXPECT_EQ(Play(script, "announced").replayed, 0);
  EXPECT_EQ(Play(script, "announced").elapsed.count(), 11);

  script.variables.push_back(Script::Variable::kMailbox);
  script.accesses[0].reads = {VariableId{2}};
  EXPECT_EQ(Play(script, "announced").replayed, 1);
}

// Each step is its start, its time, its hold, and how far it was rolled back.
using Steps = std::vector<std::array<double, 4>>;
Steps StepsOf(const Track& track) {
  Steps steps;
  for (const auto& [start, time, held, from, to] : track.steps())
    steps.push_back({start.count(), time.value, held.count(), to < from ? from - to : 0});
  return steps;
}

TEST(MetaSimulator, DrawsStepsHoldsRollbacksAndGvt) {
  const Script script = Chain({{{2, 10}}, {{1, 1}, {3, 1}, {4, 1}}});
  Timeline hasty(2);
  Simulate(script, ChoosePolicy(BuiltInPolicies(), {"none"}), &hasty);
  EXPECT_EQ(StepsOf(hasty.agents[1]),
            (Steps{{0, 1}, {1, 3}, {2, 4}, {3, HUGE_VAL}, {10, 3, 0, 1}, {11, 4}, {12, HUGE_VAL}}));
  EXPECT_EQ(StepsOf(hasty.gvt), (Steps{{0, 1}, {1, 2}, {10, 3}, {11, 4}, {12, HUGE_VAL}}));

  Timeline cautious(2);
  Timeline best(2);
  Simulate(script, ChoosePolicy(BuiltInPolicies(), {"window:size=0"}), &cautious);
  SimulateClairvoyant(script, &best);
  for (const Timeline& timeline : {cautious, best}) {
    EXPECT_EQ(StepsOf(timeline.agents[1]), (Steps{{0, 1}, {1, 3, 8}, {10, 4}, {11, HUGE_VAL}}));
    EXPECT_EQ(StepsOf(timeline.gvt), (Steps{{0, 1}, {1, 2}, {10, 4}, {11, HUGE_VAL}}));
  }
}

TEST(MetaSimulator, NoPolicyBeatsTheClairvoyant) {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    Random random(OriginKey(seed));
    Scenario scenario{
        .contenders = {}, .seed = seed, .trace = {}, .cycles = 30, .variables = 3, .agents = {}};
    for (int agent = 2 + random.Below(4); agent > 0; --agent) {
      const Accesses accesses{{VariableId{random.Below(3U)}}, {VariableId{random.Below(3U)}}};
      const Distribution real{Distribution::Shape::kExponential, random.Uniform(1, 5)};
      scenario.agents.push_back(
          {accesses, Intervals({real}), Intervals({{.mean = 1, .sd = 0.3 * random.Below(2)}})});
    }
    const Script script = DrawScript(scenario, 0);
    const double bound = SimulateClairvoyant(script).elapsed.count();
    for (const PolicyEntry& policy : BuiltInPolicies())
      EXPECT_GE(Play(script, policy.name).elapsed.count(), bound - 1e-12) << policy.name << seed;
    EXPECT_EQ(Play(script, "window:size=0").replayed, 0);
  }
}

Moments MomentsOf(const std::vector<Distribution>& parts) {
  const Intervals intervals(parts);
  Random random(OriginKey(1));
  Moments moments;
  for (int i = 0; i < 100'000; ++i) moments.Add(intervals.Draw(random), HUGE_VAL);
  return moments;
}

TEST(Intervals, HaveTheirMeanAndSd) {
  using enum Distribution::Shape;
  for (const Distribution::Shape shape : {kNormal, kUniform, kTriangular, kExponential}) {
    const Moments moments = MomentsOf({{shape, 100, 20}});
    EXPECT_NEAR(moments.mean(), 100, 1);
    EXPECT_NEAR(moments.sd() / (shape == kExponential ? 100 : 20), 1, 0.015);
  }
  EXPECT_NEAR(MomentsOf({{kNormal, 10, 0, 3}, {kNormal, 50, 0, 1}}).mean(), 20, 0.2);
}

TEST(Intervals, DrawAgainWhatIsNotPositive) {
  using enum Distribution::Shape;
  EXPECT_NEAR(MomentsOf({{kNormal, 0, 1}}).mean(), std::sqrt(2 / std::numbers::pi), 0.01);
  // Half of the first part's draws are lost, so it ends up with a third of them.
  EXPECT_NEAR(MomentsOf({{kUniform, 0, 2 / std::sqrt(3.0)}, {kNormal, 10, 0}}).mean(), 7, 0.05);
  EXPECT_EQ((Distribution{kUniform, -2, 1}.ChanceOfPositive()), 0);
  EXPECT_EQ((Distribution{kTriangular, 3, 1}.ChanceOfPositive()), 1);
}

}  // namespace
}  // namespace pdesmas::detail
