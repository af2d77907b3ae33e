// The conservative engines on models with lookahead, and components.
#include <gmock/gmock.h>

#include "api/components/component_model.h"
#include "api/components/library.h"
#include "tests/kernel/mishaps.h"
#include "tests/support/seeded_run.h"
#include "tests/support/seeds.h"

namespace pdesmas::testing {
namespace {

struct Correspondent {
  std::uint64_t memory = 0;
  std::vector<AgentId> known;
  PDESMAS_FIELDS(memory, known)
};

// Agents with no shared state, which send each other messages, spawn children and die. One message
// out of order changes all that follows.
class Post : public Model {
 public:
  Post(std::uint64_t seed, double lookahead, double broken_by = 0)
      : Model({}), dice_(detail::OriginKey(seed, 5)), least_(lookahead - broken_by) {
    SetLookahead(lookahead);
    Observe("letters", Sum(letters_));
    if (dice_.Chance(0.2))
      StopWhen([most = dice_.Below(300)](double letters) { return letters > most; }, "letters");
  }

  void Populate(Start& world) const override {
    for (std::uint64_t i = 0; i < population_; ++i)
      world.Spawn(kind_, {i, {AgentId{world.random().Below(population_)}}}, After(0));
  }

 private:
  double Extra(Random& random) const {
    return random.Chance(ties_) ? random.Below(2) : random.Exponential(1);
  }

  void Write(Correspondent& me, Context& world) const {
    Random random(detail::OriginKey(me.memory + world.random()()));
    const AgentId to = me.known[random.Below(me.known.size())];
    world.Send(to, me.known.back(), After(least_ + Extra(random)));
    if (random.Chance(0.1))
      me.known.push_back(world.Spawn(kind_, {me.memory, {world.Self()}}, After(Extra(random))));
    if (random.Chance(0.04)) world.Die();
    world.Wake(After(0.05 + Extra(random)));
  }

  void Read(Correspondent& me, AgentId mentioned, Context& world) const {
    me.memory = detail::Mix(me.memory + detail::Raw(mentioned) + world.random()());
    me.known.push_back(mentioned);
    world.Add(letters_);
    world.Log(std::to_string(me.memory));
    if (me.memory % 8 == 0) world.Send(mentioned, world.Self(), After(least_));
    // Rounding may put this time just short of the lookahead.
    if (me.memory % 8 == 4)
      world.Send(mentioned, world.Self(), At(Time(world.Now().value + least_)));
    if (me.memory % 1500 == 1) throw std::runtime_error("bad news");
  }

  Random dice_;
  double least_;
  std::uint64_t population_ = 1 + dice_.Below(20U);
  double ties_ = 0.5 * dice_.Below(3);
  const Tally letters_ = AddTally();
  const Kind<Correspondent> kind_ = AddKind<&Post::Write, &Post::Read>("correspondent");
};

class Assembled : public ComponentModel {
 public:
  Assembled(const Component& top, const std::vector<std::string>& metered) : ComponentModel({}) {
    Assemble(top);
    for (const std::string& part : metered) {
      Observe(part, Arrivals(part));
      Observe(part + " age", [](double age) { return std::isnan(age) ? -1 : age; }, MeanAge(part));
    }
  }
};

// A compound with one input and one output, of random parts to a random depth.
Component AnyComponent(Random& random, int depth) {
  const auto any_time = [&] {
    return parts::Duration{0.25 * random.Below(3), 0.3 * random.Below(2)};
  };
  Component compound({"in"}, {"out"});
  std::string last = "in";
  for (int left = 1 + random.Below(3); left > 0; --left) {
    const std::string name = "part" + std::to_string(left);
    const int sort = random.Below(depth > 0 ? 6 : 4);
    compound.Add(name, sort < 2    ? parts::Server(any_time())
                       : sort == 2 ? parts::Delay(any_time())
                       : sort == 3 ? parts::Queue(2)
                                   : AnyComponent(random, depth - 1));
    compound.Connect(std::exchange(last, name + (sort == 3 ? ".left" : ".out")), name + ".in");
    if (sort != 3) continue;
    compound.Add(name + "s", parts::Server(any_time()))
        .Connect(name + ".out", name + "s.in")
        .Connect(name + "s.out", name + ".done");
  }
  return compound.Connect(last, "out");
}

Component AnyNetwork(Random& random) {
  const int size = 1 + random.Below(5);
  const auto any_node = [&] { return "node" + std::to_string(random.Below(size)) + ".in"; };
  Component network;
  for (int i = 0; i < size; ++i) {
    Component node({"in"}, {"out"});
    node.Add("body", AnyComponent(random, 2))
        .Add("router", parts::Router({0.1, 0.2 * random.Below(2)}));
    network.Add("node" + std::to_string(i), node.Connect("in", "body.in")
                                                .Connect("body.out", "router.in")
                                                .Connect("router.out", "out"));
  }
  network.Add("source", parts::Source({0.2, 0.5 * random.Below(2)}))
      .Add("merge", parts::Merge(2))
      .Add("sink", parts::Sink());
  network.Connect("source.out", "merge.in1")
      .Connect("merge.out", any_node())
      .Connect("node0.out", "sink.in");
  for (int i = 0; i < 2 * size; ++i)
    network.Connect("node" + std::to_string(i / 2) + ".out", any_node());
  const std::string loaded = any_node();
  return network.Load(loaded, random.Below(5));
}

// The sequential engine is the reference here, as the oracle has only shared-state models. A
// message that came before its predicted bound would throw.
template <class Make>
void CompareWithSequential(Make make, bool of_components) {
  detail::Counters total;
  detail::MechanismCounts mechanisms;
  const std::uint64_t seeds = ForEachSeed(2, [&](std::uint64_t seed) {
    Random random(detail::OriginKey(seed, 3));
    const auto model = make(seed, random);
    detail::EngineSettings settings = SettingsUntil(10, seed);
    const Result expected = RunOnThreads(*model, settings, 1);
    for (const auto engine : {detail::Engine::kOptimistic, detail::Engine::kConservative,
                              detail::Engine::kNullMessage}) {
      settings.engine = engine;
      settings.prediction = static_cast<detail::Prediction>(random.Below(3));
      const auto part = [&](const detail::EngineSettings& own) {
        const std::uint32_t workers = 2 + random.Below(4U);
        return random.Chance(0.1) ? RunOnThreads(*model, own, workers)
                                  : SeededRun(*model, own, workers, random()).Finish();
      };
      const Result actual =
          random.Chance(0.3) ? RunAndResume(*model, settings, random, part) : part(settings);
      ExpectSameHistory(actual, expected);
      EXPECT_EQ(actual.digest, expected.digest);
      EXPECT_TRUE(engine == detail::Engine::kOptimistic || actual.counters.replayed == 0);
      total.Merge(actual.counters);
      mechanisms.Merge(actual.mechanisms);
    }
  });
  if (ReplaysChosenSeeds()) return;
  EXPECT_GT(total.rollbacks, 0U);
  EXPECT_GT(total.null_messages, seeds);
  EXPECT_EQ(mechanisms[detail::Mechanism::kEventForwarding] > 0, of_components);
}

TEST(RandomModels, WithLookaheadAgreeOnEveryEngine) {
  CompareWithSequential(
      [](std::uint64_t seed, Random& random) {
        return std::make_unique<Post>(seed, (seed % 2 == 0 ? 0.5 : 0.1) * random.Below(4));
      },
      /*of_components=*/false);
}

TEST(RandomModels, OfComponentsAgreeOnEveryEngineAndPrediction) {
  CompareWithSequential(
      [](std::uint64_t /*seed*/, Random& random) {
        return std::make_unique<Assembled>(AnyNetwork(random),
                                           std::vector<std::string>{"sink", "router"});
      },
      /*of_components=*/true);
}

TEST(Lookahead, ThatIsBrokenIsAnErrorThatNamesTheCycle) {
  detail::EngineSettings settings = SettingsUntil(10, 2);
  settings.engine = detail::Engine::kConservative;
  EXPECT_THAT(RunEverywhere(Post(2, 1, 0.75), settings).failure,
              ::testing::ContainsRegex("agent [0-9]+ .* at time .* declares a lookahead of 1"));
}

TEST(DeltaSm, AgreesWithASearchOfAllPaths) {
  Random random(detail::OriginKey(1));
  for (int graph = 0; graph < 3000; ++graph) {
    const std::uint32_t size = 1 + random.Below(7U);
    std::vector<detail::Topology::Node> nodes(size);
    std::vector<std::array<double, 2>> busy_and_delay(size);
    std::vector<std::pair<std::uint32_t, Time>> sources;
    for (std::uint32_t node = 0; node < size; ++node) {
      for (int links = random.Below(4); links > 0; --links)
        nodes[node].successors.push_back(random.Below(size));
      busy_and_delay[node] = {1.0 * random.Below(8),
                              random.Chance(0.1) ? HUGE_VAL : random.Below(3)};
      if (random.Chance(0.5)) sources.emplace_back(node, Time(random.Below(10)));
    }
    const auto leaves = [mask = random()](std::uint32_t node) {
      return (mask >> 2 * node & 3) == 0;
    };
    const auto output = [&](std::uint32_t node, Time arrival) {
      return std::max(arrival, Time(busy_and_delay[node][0])) + busy_and_delay[node][1];
    };

    Time expected = Time::Never();
    const std::function<void(std::uint32_t, Time, std::uint32_t)> walk =
        [&](std::uint32_t node, Time arrival, std::uint32_t steps) {
          if (leaves(node)) expected = std::min(expected, output(node, arrival));
          for (const std::uint32_t next : nodes[node].successors) {
            if (steps < size) walk(next, output(node, arrival), steps + 1);
          }
        };
    for (const auto& [node, time] : sources) walk(node, time, 1);
    ASSERT_EQ(DeltaSm(nodes, sources, output, leaves), expected) << graph;
  }
}

// An M/M/1 queue with room for 3 in all, at a load of 0.8.
TEST(Components, AQueueAndAServerLoseAndDelayAsTheoryHasIt) {
  Component shop;
  shop.Add("source", parts::Source({0, 1.25}))
      .Add("queue", parts::Queue(2))
      .Add("server", parts::Server({0, 1}));
  shop.Add("served", parts::Sink())
      .Add("lost", parts::Sink())
      .Connect("source.out", "queue.in")
      .Connect("queue.out", "server.in");
  shop.Connect("server.out", "queue.done")
      .Connect("queue.left", "served.in")
      .Connect("queue.full", "lost.in");
  detail::EngineSettings settings = SettingsUntil(2e5);
  settings.sample_every = 2e5;
  const std::vector<double> last =
      RunOnThreads(Assembled(shop, {"served", "lost"}), settings, 1).samples.back();
  EXPECT_NEAR(last[3] / (last[1] + last[3]), 0.512 / (1 + 0.8 + 0.64 + 0.512), 0.005);
  EXPECT_NEAR(last[2], (1 + 2 * 0.8 + 3 * 0.64) / (1 + 0.8 + 0.64), 0.03);
}

class Boastful final : public parts::Behaviour {
 public:
  Boastful(double delay, std::size_t output, std::size_t link)
      : delay_(delay), output_(output), link_(link) {}
  Traits traits() const override { return {{"in"}, {"out"}}; }
  void OnToken(parts::PartState& /*memory*/, std::size_t /*input*/, const parts::Token& token,
               parts::Outlet& outlet) const override {
    outlet.Send(output_, token, outlet.Now() + delay_, link_);
  }
  Time EarliestOutput(const parts::PartState& /*memory*/, Time time) const override {
    return time + 2;
  }

 private:
  double delay_;
  std::size_t output_;
  std::size_t link_;
};

TEST(Components, RefuseWhatIsMiswired) {
  const auto expect_refusal = [](const std::function<void(Component&)>& wire,
                                 const std::string& words) {
    const auto assemble = [&] {
      Component top;
      wire(top.Add("a", parts::Delay({})).Add("b", parts::Sink()));
      const Assembled model(top, {});
    };
    EXPECT_THAT(assemble, ::testing::ThrowsMessage<ModelError>(::testing::HasSubstr(words)));
  };
  expect_refusal([](Component& top) { top.Connect("a.ot", "b.in"); }, "did you mean 'out'");
  expect_refusal([](Component& top) { top.Connect("a.out", "c.in"); }, "unknown part 'c'");
  expect_refusal([](Component& top) { top.Add("a", parts::Sink()); }, "two parts called 'a'");
  expect_refusal([](Component& top) { top.Connect("a.out", "a.in").Connect("a.out", "b.in"); },
                 "'a.out' is connected to 2 inputs");
  expect_refusal(
      [](Component& top) {
        top.Add("wire", Component({"in"}, {"out"}).Connect("in", "out"))
            .Connect("wire.out", "wire.in")
            .Connect("a.out", "wire.in");
      },
      "in a circle");
  expect_refusal([](Component& top) { top.Load("a.in", -1); }, "cannot load -1 tokens at 'a.in'");
  expect_refusal([](Component& top) { top.Add("c", parts::Router({}, {0, 0})); },
                 "a weight above 0");
  expect_refusal([](Component& top) { top.Add("c", Component(nullptr)); }, "must not be null");
}

TEST(Components, AreHeldToWhatTheyDeclare) {
  const auto failure = [](double delay, std::size_t output, std::size_t link) {
    Component top;
    top.Add("liar", Component(std::make_shared<Boastful>(delay, output, link)))
        .Connect("liar.out", "liar.in")
        .Load("liar.in", 1);
    return RunOnThreads(Assembled(top, {}), SettingsUntil(5), 1).failure;
  };
  using ::testing::HasSubstr;
  EXPECT_EQ(failure(2, 0, 0), "");
  EXPECT_THAT(failure(1, 0, 0),
              HasSubstr("'liar' sends for time 1, before its EarliestOutput of 2"));
  EXPECT_THAT(failure(2, 1, 0), HasSubstr("'liar' uses output 1, but has 1 output"));
  EXPECT_THAT(failure(2, 0, 1), HasSubstr("'liar' sends down link 1, but that output has 1 link"));
}

}  // namespace
}  // namespace pdesmas::testing
