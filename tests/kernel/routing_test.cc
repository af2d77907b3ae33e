// Space-uncertain messages.
#include <gmock/gmock.h>

#include <set>

#include "api/model.h"
#include "tests/support/seeded_run.h"
#include "tests/support/seeds.h"
#include "timewarp/routing/derouter.h"

namespace pdesmas::testing {
namespace {

using detail::Derouter;
using detail::Offer;

struct Carrier {
  std::uint64_t mood = 0;
  PDESMAS_FIELDS(mood)
};

struct Parcel {
  std::uint64_t name = 0;
  std::set<AgentId> candidates;
  PDESMAS_FIELDS(name, candidates)
};

// Each parcel that is taken sends another, which depends on all before it: so a rollback cancels
// and replaces parcels that are on their way.
class Relay : public Model {
 public:
  Relay(Routing routing, double until) : Model({}), until_(until) { SetRouting({routing, 2, 1.5}); }

  void Populate(Start& world) const override {
    for (int i = 0; i < kCouriers; ++i)
      world.Spawn(courier_, {}, yard_.RandomPoint(world.random()), After(0));
  }

 private:
  static constexpr int kCouriers = 8;

  void Dispatch(Carrier& me, Context& world) const {
    Random dice(detail::OriginKey(world.random()() + (world.random().Chance(0.5) ? me.mood : 0)));
    Parcel parcel{detail::Mix(world.random()() + me.mood % 2), {}};
    std::vector<Candidate> candidates;
    for (int draws = 2 + dice.Below(4); draws > 0; --draws)
      parcel.candidates.insert(AgentId{dice.Below(std::uint64_t{kCouriers})});
    candidates.reserve(parcel.candidates.size());
    for (const AgentId id : parcel.candidates) candidates.push_back({id, dice.Uniform(0.5, 2)});
    const double delay = dice.Chance(0.2) ? 0 : dice.Exponential(0.5);
    if (world.Now().value + delay <= until_) world.Log("sent " + std::to_string(parcel.name));
    world.SendToAny(candidates, parcel, After(delay));
    world.MoveTo(yard_, yard_.RandomPoint(dice));
  }

  void Take(Carrier& me, const Parcel& parcel, Context& world) const {
    if (!parcel.candidates.contains(world.Self())) throw std::logic_error("it is no candidate");
    world.Log("took " + std::to_string(parcel.name));
    me.mood = detail::Mix(me.mood + parcel.name);
    Dispatch(me, world);
  }

  double until_;
  const Space<> yard_ = AddSpace("yard", Torus(Vector2d(9, 9)), {1});
  const Kind<Carrier, Space<>> courier_ = AddKind<&Relay::Dispatch, &Relay::Take>("courier", yard_);
};

TEST(RandomModels, CommitEachUncertainMessageOnceOrNotAtAll) {
  detail::RoutingFigures total;
  ForEachSeed(1, [&](std::uint64_t seed) {
    Random random(detail::OriginKey(seed));
    const Relay model(static_cast<Routing>(seed % 3), 8);
    detail::EngineSettings settings = SettingsUntil(8, seed);
    settings.state_saving = {static_cast<detail::StateSaving::Mode>(random.Below(2)), 3};
    settings.misplaced_cycles = random.Chance(0.5) ? random.Below(30U) : 1'000'000;
    const Result result = SeededRun(model, settings, 2 + random.Below(4U), random()).Finish();
    EXPECT_EQ(result.failure, "");
    std::multiset<std::string> sent;
    std::multiset<std::string> taken;
    for (const std::string& line : result.lines)
      (line.starts_with("sent") ? sent : taken).insert(line.substr(5));
    EXPECT_EQ(taken, sent);
    EXPECT_GT(taken.size(), 30U);
    EXPECT_TRUE(seed % 3 != 0 || result.routing.forwards == 0);
    total.Merge(result.routing);
  });
  if (ReplaysChosenSeeds()) return;
  EXPECT_GT(total.forwards, total.messages / 20);
  EXPECT_GT(total.forced, 0U);
}

// Puts each candidate on a worker of its own. Every worker gets each density notice at once.
class Ring {
 public:
  Ring(Routing routing, double emax, std::size_t size)
      : workers_(size, Derouter({routing, emax, 10})) {
    for (std::size_t i = 0; i < size; ++i) ids_.push_back(AgentId{i});
  }

  // Candidate i is late with the chance (i + 1) / size, so the first would take nearly all.
  void Send(Random& random) {
    std::vector<Candidate> candidates;
    candidates.reserve(ids_.size());
    for (const AgentId id : ids_) candidates.push_back({id});
    Offer offer = Offer::Draw(candidates, random);
    ++serial_;
    for (bool on_its_way = true; on_its_way;) {
      const std::size_t at = detail::Raw(offer.holder());
      const bool late = random.Below(ids_.size()) <= at;
      const auto decision = workers_[at].Decide({Time(5), serial_, ids_[at]}, offer, late);
      on_its_way = decision.fate == Derouter::Fate::kForwarded;
      const detail::Notice notice{ids_, 0, static_cast<std::uint32_t>(at), Density(at)};
      for (Derouter& worker : workers_) worker.ApplyNotice(notice);
    }
  }

  double Density(std::size_t candidate) {
    return workers_[candidate].Densities(ids_, 0)[candidate];
  }
  detail::RoutingFigures Figures() const {
    detail::RoutingFigures total;
    for (const Derouter& worker : workers_) total.Merge(worker.figures());
    return total;
  }

 private:
  std::vector<Derouter> workers_;
  std::vector<AgentId> ids_;
  std::uint64_t serial_ = 0;
};

TEST(Derouting, KeepsDensitiesWithinEmaxAndBiasBelowRinacs) {
  Random random(detail::OriginKey(1));
  for (const std::size_t size : {2U, 3U, 5U}) {
    for (const double emax : {1, 2, 7}) {
      Ring bcdr(Routing::kBcdr, emax, size);
      Ring rinac(Routing::kRinac, emax, size);
      double widest = 0;
      for (int message = 0; message < 3000; ++message) {
        bcdr.Send(random);
        rinac.Send(random);
        for (std::size_t pair = 0; pair < size * size; ++pair)
          widest = std::max(widest, bcdr.Density(pair / size) - bcdr.Density(pair % size));
      }
      EXPECT_EQ(widest, emax);
      EXPECT_EQ(bcdr.Figures().messages, 3000U);
      if (size > 2) {
        EXPECT_LT(bcdr.Figures().Bias(), rinac.Figures().Bias());
      }
    }
  }
}

TEST(Derouting, TellsOthersOnlyNearTheBoundAndWeighsUnequalCandidates) {
  Derouter worker({Routing::kBcdr, 7, 10});
  std::vector<double> told;
  for (std::uint64_t serial = 1; serial <= 4; ++serial) {
    Offer offer{{{AgentId{0}, 1.5}, {AgentId{1}, 0.5}}, {0, 1}, 0};
    if (const auto notice = worker.Decide({Time(25), serial, AgentId{1}}, offer, false).notice)
      told.push_back(notice->density);
  }
  EXPECT_THAT(told, ::testing::ElementsAre(6, 8));
  EXPECT_THAT(worker.Cancel({Time(25), 4, AgentId{1}}).notice->density, 6);
}

TEST(Derouting, AnnihilatesAMessageThatItsAntiMessageHasOvertaken) {
  using enum Derouter::Fate;
  Derouter first({Routing::kRinac});
  Derouter second({Routing::kRinac});
  Offer offer{{{AgentId{0}}, {AgentId{1}}}, {0}};
  EXPECT_EQ(first.Decide({Time(1), 7, AgentId{0}}, offer, true).fate, kForwarded);
  EXPECT_EQ(first.Cancel({Time(1), 7, AgentId{0}}).next, AgentId{1});
  EXPECT_EQ(second.Cancel({Time(1), 7, AgentId{1}}).fate, kAnnihilated);
  EXPECT_EQ(second.Decide({Time(1), 7, AgentId{1}}, offer, false).fate, kAnnihilated);
  EXPECT_EQ(first.figures().messages + second.figures().messages, 0U);
}

TEST(Derouting, KeepsEachIntervalsDensitiesApartUntilGvtPassesIt) {
  RoutingOptions options{Routing::kBcdr};
  options.interval = 10;
  Derouter worker(options);
  const std::vector candidates{AgentId{0}, AgentId{1}};
  worker.ApplyNotice({candidates, 3, 1, 7});
  worker.Collect(Time(39));
  EXPECT_THAT(worker.Densities(candidates, 3), ::testing::ElementsAre(0, 7));
  worker.Collect(Time(40));
  worker.ApplyNotice({candidates, 3, 1, 9});
  EXPECT_THAT(worker.Densities(candidates, 4), ::testing::ElementsAre(0, 0));
}

TEST(Offers, AreDrawnByWeightWhateverTheOrderAndRefuseBadCandidates) {
  Random random(detail::OriginKey(3));
  Random twin = random;
  int heavy = 0;
  for (int i = 0; i < 10'000; ++i) {
    const AgentId drawn = Offer::Draw({{AgentId{4}, 3}, {AgentId{2}, 1}}, random).holder();
    EXPECT_EQ(Offer::Draw({{AgentId{2}, 1}, {AgentId{4}, 3}}, twin).holder(), drawn);
    heavy += drawn == AgentId{4} ? 1 : 0;
  }
  EXPECT_NEAR(heavy, 7500, 150);
  EXPECT_THROW(Offer::Draw({}, random), ModelError);
  EXPECT_THROW(Offer::Draw({{AgentId{1}}, {AgentId{1}}}, random), ModelError);
  EXPECT_THROW(Offer::Draw({{AgentId{1}, NAN}}, random), ModelError);
}

}  // namespace
}  // namespace pdesmas::testing
