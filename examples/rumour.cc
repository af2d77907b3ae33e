// A rumour spreads among people who wander about a square.
#include "pdesmas.h"

using namespace pdesmas;

struct Person {  // private: only its own cycles see it
  std::vector<AgentId> heard_from;
  PDESMAS_FIELDS(heard_from)
};

struct Look {  // public: anyone can read it
  bool informed = false;
  PDESMAS_FIELDS(informed)
};

struct Gossip {  // a message
  AgentId from{};
  PDESMAS_FIELDS(from)
};

struct Rumour : Model {
  const std::int64_t people = parameters.Whole("people", 500, AtLeast(1), "size of the crowd");
  const double earshot = parameters.Real("earshot", 3, AtLeast(0), "how far a voice carries");

  const Space<Look> square = AddSpace<Look>("square", Walled(Vector2d(100, 100)), {earshot});
  const Kind<Person, Space<Look>> person = AddKind<&Rumour::Walk, &Rumour::Hear>("person", square);

  explicit Rumour(Parameters given) : Model(std::move(given)) {
    Observe("informed", Sum(square, &Look::informed));
  }

  void Populate(Start& world) const override {
    for (std::int64_t i = 0; i < people; ++i) {
      world.Spawn(person, {}, Look{i == 0}, square.RandomPoint(world.random()), After(1));
    }
  }

  void Walk(Person& /*me*/, Context& world) const {
    const Vector2d step{world.random().Normal(0, 1), world.random().Normal(0, 1)};
    world.MoveTo(square, world.Position(square) + step);
    if (world.PublicState(square).informed) {
      for (const auto& other : world.Within(square, earshot)) {
        if (!other->informed) world.Send(other.id(), Gossip{world.Self()}, After(0.5));
      }
    }
    world.Wake(After(1));
  }

  void Hear(Person& me, const Gossip& gossip, Context& world) const {
    me.heard_from.push_back(gossip.from);
    world.Publish(square, Look{true});
  }
};

int main(int argc, char** argv) {
  return Main(argc, argv, Catalogue().AddModel<Rumour>("rumour", "A rumour in a crowd"));
}
