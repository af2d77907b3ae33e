// An SIR epidemic in continuous time, on a network that is read from an edge list.
#include <map>
#include <set>

#include "pdesmas.h"

using namespace pdesmas;

struct Person {
  std::set<AgentId> contacts;
  bool immune = false;
  PDESMAS_FIELDS(contacts, immune)
};

struct Infection {};

struct Epidemic : Model {
  const std::string edges = parameters.File("edges", "an edge list");
  const double rate = parameters.Real("rate", 0.15, Above(0), "of infection along one edge");
  const double illness = parameters.Real("illness", 5, Above(0), "mean time to recover");

  const Tally ill = AddTally();
  const Tally recovered = AddTally();
  const Kind<Person> person = AddKind<&Epidemic::Catch, &Epidemic::Recover>("person");

  explicit Epidemic(Parameters given) : Model(std::move(given)) {
    Observe("ill", Sum(ill));
    Observe("recovered", Sum(recovered));
    PlaceByGraph([this](const AddLink& link) { ReadEdges(link); });
  }

  // Agents are numbered from 0, in the order in which the file names them.
  void ReadEdges(const AddLink& link) const {
    if (edges.empty()) throw InputError("the epidemic needs a network: --set edges=FILE");
    std::map<std::string, AgentId> ids;
    const auto id_of = [&](const std::string& name) {
      return ids.try_emplace(name, AgentId{ids.size()}).first->second;
    };
    ReadEdgeList(edges, [&](const std::string& from, const std::string& to) {
      const AgentId first = id_of(from);
      link(first, id_of(to));
    });
  }

  void Populate(Start& world) const override {
    std::map<AgentId, Person> people;
    ReadEdges([&](AgentId from, AgentId to) {
      people[from].contacts.insert(to);
      people[to].contacts.insert(from);
    });
    for (const auto& [id, someone] : people) world.Spawn(person, someone);
    if (!people.empty()) world.Send(AgentId{0}, Infection{});
  }

  void Catch(Person& me, const Infection& /*infection*/, Context& world) const {
    if (std::exchange(me.immune, true)) return;
    world.Add(ill);
    const double duration = world.random().Exponential(illness);
    for (const AgentId contact : me.contacts) {
      const double delay = world.random().Exponential(1 / rate);
      if (delay < duration) world.Send(contact, Infection{}, After(delay));
    }
    world.Wake(After(duration));
  }

  void Recover(Person& /*me*/, Context& world) const {
    world.Add(ill, -1);
    world.Add(recovered);
  }
};

int main(int argc, char** argv) {
  return Main(argc, argv, Catalogue().AddModel<Epidemic>("epidemic", "SIR on a network"));
}
