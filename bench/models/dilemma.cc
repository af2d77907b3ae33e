// The iterated prisoner's dilemma with choice and refusal of partners, and fixed strategies.
// Players share no state: each keeps its own table of past partners, and a game is an offer and a
// reply.
#include <algorithm>
#include <vector>

#include "pdesmas.h"

using namespace pdesmas;

struct Partner {
  AgentId id{};
  double expected = 3;  // a stranger is expected to cooperate
  double last_met = 0;
  bool cooperated = true;
  PDESMAS_FIELDS(id, expected, last_met, cooperated)
};

struct Player {
  double temptation = 0;  // the chance of departing from tit for tat to defect
  std::vector<Partner> partners;
  PDESMAS_FIELDS(temptation, partners)
};

struct Move {
  AgentId from{};
  bool cooperates = false;
  PDESMAS_FIELDS(from, cooperates)
};

struct Reply {
  Move move;
  bool offered = false;  // the first move, so that the proposer need not keep it
  PDESMAS_FIELDS(move, offered)
};

struct Dilemma : Model {
  const std::int64_t players = parameters.Whole("players", 2000, AtLeast(2), "size of the crowd");
  const std::size_t memory = parameters.Whole("memory", 100, AtLeast(1), "partners remembered");
  const double explore = parameters.Real("explore", 0.4, Between(0, 1), "chance of a random offer");
  const double tolerance = parameters.Real("tolerance", 1.6, Between(0, 3), "least payoff taken");

  const Tally moves = AddTally();
  const Tally payoffs = AddTally();
  const Tally refusals = AddTally();
  const Kind<Player> player = AddKind<&Dilemma::Offer, &Dilemma::Answer, &Dilemma::Hear>("player");

  explicit Dilemma(Parameters given) : Model(std::move(given)) {
    Observe("moves", Sum(moves));
    Observe("payoffs", Sum(payoffs));
    Observe("refusals", Sum(refusals));
    SetDefaultUntil(Time(1200));
  }

  void Populate(Start& world) const override {
    for (std::int64_t i = 0; i < players; ++i) {
      const double temptation = world.random().Chance(0.2) ? 0.8 : 0.02;
      world.Spawn(player, Player{temptation, {}}, After(1));
    }
  }

  // A full table forgets whoever was met longest ago.
  Partner& Recall(Player& me, AgentId id) const {
    const auto known = std::ranges::find(me.partners, id, &Partner::id);
    if (known != me.partners.end()) return *known;
    if (me.partners.size() < memory) return me.partners.emplace_back(Partner{id});
    return *std::ranges::min_element(me.partners, {}, &Partner::last_met) = Partner{id};
  }
  static Move Choose(const Player& me, const Partner& other, Context& world) {
    return {world.Self(), other.cooperated && !world.random().Chance(me.temptation)};
  }
  void Score(Partner& other, bool mine, bool theirs, Context& world) const {
    const int payoff = theirs ? (mine ? 3 : 5) : (mine ? 0 : 1);
    other = {other.id, 0.7 * other.expected + 0.3 * payoff, world.Now().value, theirs};
    world.Add(moves);
    world.Add(payoffs, payoff);
  }

  void Offer(Player& me, Context& world) const {
    world.Wake(After(1));
    const AgentId id = me.partners.empty() || world.random().Chance(explore)
                           ? AgentId{static_cast<std::uint64_t>(world.random().Below(players))}
                           : std::ranges::max_element(me.partners, {}, &Partner::expected)->id;
    if (id == world.Self()) return;
    Partner& other = Recall(me, id);
    if (other.expected < tolerance) return;
    other.expected *= 0.98;  // a refusal is silent, so unanswered offers must wear hope down
    world.Send(id, Choose(me, other, world), After(0.25));
  }

  void Answer(Player& me, const Move& offer, Context& world) const {
    Partner& other = Recall(me, offer.from);
    if (other.expected < tolerance) return world.Add(refusals);
    const Move mine = Choose(me, other, world);
    Score(other, mine.cooperates, offer.cooperates, world);
    world.Send(offer.from, Reply{mine, offer.cooperates}, After(0.25));
  }

  void Hear(Player& me, const Reply& reply, Context& world) const {
    Score(Recall(me, reply.move.from), reply.offered, reply.move.cooperates, world);
  }
};

int main(int argc, char** argv) {
  return Main(argc, argv, Catalogue().AddModel<Dilemma>("dilemma", "Players choose partners"));
}
