// Fujimoto's PHOLD benchmark: a fixed number of messages, passed on for ever.
#include "agents/models.h"

namespace pdesmas::agents {
namespace {

struct Lp {
  std::uint64_t checksum = 0;
  PDESMAS_FIELDS(checksum)
};

struct Token {
  std::uint64_t number = 0;
  PDESMAS_FIELDS(number)
};

struct Phold : Model {
  const std::int64_t lps = parameters.Whole("lps", 1024, Between(0, 1e10), "number of agents");
  const std::int64_t start_events =
      parameters.Whole("start_events", 16, Between(0, 1e8), "messages that each starts");
  const double remote =
      parameters.Real("remote", 0.25, Between(0, 1), "chance of a random receiver");
  const double lookahead = parameters.Real("lookahead", 0.1, AtLeast(0), "least delay");
  const double mean = parameters.Real("mean", 1, AtLeast(0), "mean of the exponential delay added");

  const Kind<Lp> lp = AddKind<&Phold::Receive>("lp");

  explicit Phold(Parameters given) : Model(std::move(given)) { SetLookahead(lookahead); }

  When Next(Random& random) const { return After(lookahead + random.Exponential(mean)); }

  void Populate(Start& world) const override {
    Token token;
    for (std::int64_t i = 0; i < lps; ++i) {
      const AgentId id = world.Spawn(lp, {});
      for (std::int64_t j = 0; j < start_events; ++j, ++token.number) {
        world.Send(id, token, Next(world.random()));
      }
    }
  }

  void Receive(Lp& self, const Token& token, Context& world) const {
    constexpr std::uint64_t kMultiplier = 0x100000001b3;
    self.checksum = self.checksum * kMultiplier + token.number + 1;
    Random& random = world.random();
    const AgentId to =
        random.Chance(remote) ? static_cast<AgentId>(random.Below(lps)) : world.Self();
    world.Send(to, token, Next(random));
  }
};

}  // namespace

void AddPhold(Catalogue& catalogue) {
  catalogue.AddModel<Phold>("phold", "Messages passed on at random: the classic benchmark");
}

}  // namespace pdesmas::agents
