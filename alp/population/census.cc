#include "alp/population/census.h"

#include "alp/agents/agent_table.h"
#include "alp/fields/site_sums.h"
#include "alp/population/populate_pass.h"
#include "core/os/memory_watch.h"
#include "core/text.h"
#include "timewarp/event.h"
#include "timewarp/packet_list.h"

namespace pdesmas::detail {
namespace {

class CensusTaker final : public PopulatePass, public ShareVisitor {
 public:
  CensusTaker(const Definition& model, std::uint64_t seed, std::uint64_t most_bytes, bool alone)
      : PopulatePass(model, seed), most_bytes_(most_bytes), alone_(alone) {
    census_.population.resize(definition.stores.size());
    for (const KindSpec& kind : definition.kinds) layouts_.emplace_back(definition, kind);
    for (const StoreSpec& store : definition.stores) {
      const bool has_rule = std::ranges::any_of(definition.rules, [&](const RuleSpec& rule) {
        return &definition.store(rule.field) == &store;
      });
      if (store.type == StoreType::kField)
        Need(store.geometry.sites() * store.value_size * (has_rule ? 2 : 1));
    }
  }

  AgentId Spawn(const Newborn& newborn) override {
    const AgentId id = Admit(newborn);
    RequireWithinLimit("a new agent", newborn.private_state);
    NoteId(id);
    RequireWithinWalls(id, newborn);
    const bool wakes = newborn.first_cycle.Resolve(Key()).time < Time::Never();
    census_.ids_may_repeat = ids_may_repeat();
    if (const RecordLayout& layout = layouts_[Raw(newborn.kind)];
        layout.space != nullptr && !layout.space->networks.empty())
      nodes_[Raw(layout.space_id)].insert(Raw(id));
    Count(newborn.kind, newborn.position, wakes ? 1 : 0);
    return id;
  }

  void Send(AgentId to, const std::type_info& /*type*/, Bytes message, When /*when*/) override {
    Note(to, message);
    RequireWithinLimit("a message", message);
    ++census_.messages;
    Need(sizeof(Event));
  }

  void WriteVariable(StoreId variable, Bytes value) override {
    Note(variable, value);
    RequireWithinLimit("a variable's value", value);
  }
  void WriteSite(StoreId field, const Coordinates& site, Bytes value) override {
    Note(site, value);
    SiteInside(definition.store(field), site);
  }
  void AddToSite(StoreId field, const Coordinates& site, double amount) override {
    Addend::For(definition, field, site, amount);
  }
  void Add(TallyId /*tally*/, double /*amount*/) override {}

  void WriteLink(StoreId network, AgentId from, AgentId to, const std::byte* /*state*/) override {
    Note(std::pair(from, to));
    const StoreSpec& spec = definition.store(network);
    const BitSet& nodes = nodes_[Raw(spec.nodes)];
    for (const AgentId id : {from, to}) {
      if (!nodes.contains(Raw(id)))
        throw ModelError("Populate links agent " + std::to_string(Raw(id)) +
                         ", which it has not yet spawned in the space " +
                         Quoted(definition.store(spec.nodes).name));
    }
    if (from == to)
      throw ModelError("Populate links agent " + std::to_string(Raw(from)) + " to itself");
    ++census_.population[Raw(network)];
    CountLink(spec, {from, to});
  }

  void OnArcs(StoreId network, AgentId node, Bytes arcs) override {
    const StoreSpec& spec = definition.store(network);
    for (std::size_t at = 0; at < arcs.size(); at += ArcLayout(spec.value_size).size()) {
      if (const AgentId other = ArcLayout::Other(&arcs[at]); node < other)
        CountLink(spec, {node, other});
    }
  }

  void OnAgent(const SavedAgent& agent) override {
    const RecordLayout& layout = layouts_[Raw(agent.kind)];
    Count(agent.kind, layout.entry.SavedPosition(agent.body), agent.events.size());
    for (const SavedEvent& event : agent.events)
      census_.messages += event.action != Action::kWake ? 1 : 0;
  }

  Census TakeResult(InputNotes notes = {}) {
    census_.notes = std::move(notes);
    census_.fingerprint = fingerprint();
    return std::move(census_);
  }

 private:
  static constexpr std::size_t kMostPositions = std::size_t{1} << 16;
  static constexpr std::size_t kMostLinks = std::size_t{1} << 20;

  void NoteId(AgentId id) {
    if (Raw(id) >= kFirstBornId) {
      census_.born_ids += Mix(Raw(id));
      return;
    }
    census_.id_end = std::max(census_.id_end, Raw(id) + 1);
    if (definition.home_advice.hint) CheckHint(id);
  }

  // The far edge of a continuous space is the wall itself, and not beyond it.
  void RequireWithinWalls(AgentId id, const Newborn& newborn) const {
    const RecordLayout& layout = layouts_[Raw(newborn.kind)];
    if (!layout.situated) return;
    const Geometry& geometry = layout.space->geometry;
    if (geometry.torus || geometry.Inside(newborn.position)) return;
    bool beyond = geometry.grid;
    for (std::size_t axis = 0; axis < newborn.position.size(); ++axis)
      beyond |= newborn.position[axis] < 0 || newborn.position[axis] > geometry.extent[axis];
    if (!beyond) return;
    throw InputError("agent " + std::to_string(Raw(id)) + " starts at " +
                     geometry.Format(newborn.position) + ", but " + Quoted(layout.space->name) +
                     " goes from " + geometry.Format({}) + " to " +
                     geometry.Format(geometry.extent) +
                     "; to start it at the wall, pass its position through Confine");
  }

  void CheckHint(AgentId id) const {
    if (const double hint = definition.home_advice.hint(id); !(hint >= 0 && hint <= 1)) {
      throw ModelError("PlaceByHint gives " + FormatNumber(hint) + " for agent " +
                       std::to_string(Raw(id)) + "; a hint must be from 0 to 1");
    }
  }

  void Need(std::uint64_t bytes) {
    census_.least_bytes += bytes;
    if (census_.least_bytes <= most_bytes_) return;
    throw LimitError(
        "the model does not fit in the memory limit of " + FormatBytes(most_bytes_) + ": " +
        (census_.agents == 0 ? "its fields" : "its first " + Counted(census_.agents, "agent")) +
        " need more; raise --memory-limit, or use more hosts");
  }

  void Count(KindId kind, const Coordinates& position, std::size_t events) {
    const RecordLayout& layout = layouts_[Raw(kind)];
    ++census_.agents;
    Need(layout.size + events * sizeof(Ticket));
    if (layout.space == nullptr) return;
    ++census_.population[Raw(layout.space_id)];
    if (layout.space->roster) ++census_.population[Raw(*layout.space->roster)];
    if (layout.situated && !alone_)
      Sample(layout.space->geometry, layout.space->geometry.Confined(position));
  }

  void CountLink(const StoreSpec& network, const IdPair& link) {
    Need(2 * (sizeof(Slot) + network.value_size));
    if (!alone_) Keep(link, ++links_, kMostLinks, census_.links);
  }

  void Sample(const Geometry& geometry, Coordinates position) {
    for (std::size_t axis = 0; axis < position.size(); ++axis) {
      position[axis] = (position[axis] + (geometry.grid ? 0.5 : 0)) / geometry.extent[axis];
    }
    Keep(position, ++situated_, kMostPositions, census_.sample);
  }

  // Reservoir sampling, with draws of its own so that the model's stream is left alone.
  template <class T>
  static void Keep(const T& item, std::uint64_t seen, std::size_t most, std::vector<T>& sample) {
    if (sample.size() < most) {
      sample.push_back(item);
    } else if (const std::uint64_t slot =
                   static_cast<std::uint64_t>(__uint128_t{Mix(seen)} * seen >> 64);
               slot < most) {
      sample[slot] = item;
    }
  }

  std::uint64_t most_bytes_;
  bool alone_;
  std::vector<RecordLayout> layouts_;
  Census census_;
  std::uint64_t situated_ = 0;
  std::uint64_t links_ = 0;
  // By space with a network: the ids of its agents.
  std::vector<BitSet> nodes_{definition.stores.size()};
};

}  // namespace

Census TakeCensus(const Model& model, std::uint64_t seed, std::uint64_t most_bytes, bool alone) {
  CensusTaker taker(model.definition(), seed, most_bytes, alone);
  Start start(taker);
  InputWatch watch;
  model.Populate(start);
  return taker.TakeResult(watch.Take());
}

Census TakeCensus(const Model& model, const SavedRun& saved, std::uint64_t most_bytes, bool alone) {
  CensusTaker taker(model.definition(), 0, most_bytes, alone);
  saved.Visit(model.definition(), taker);
  Census census = taker.TakeResult();
  if (saved.milestone.population.size() != census.population.size())
    throw InputError("the checkpoint does not fit the model");
  census.population = saved.milestone.population;
  census.id_end = saved.milestone.id_end;
  return census;
}

}  // namespace pdesmas::detail
