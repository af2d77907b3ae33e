#include "alp/population/census.h"

#include "alp/agents/agent_table.h"
#include "alp/population/id_assigner.h"
#include "core/os/memory_watch.h"
#include "core/text.h"
#include "timewarp/event.h"

namespace pdesmas::detail {
namespace {

class CensusTaker final : public IdAssigner, public ShareVisitor {
 public:
  CensusTaker(const Definition& definition, std::uint64_t seed, std::uint64_t most_bytes)
      : IdAssigner(seed), hint_(definition.home_advice.hint), most_bytes_(most_bytes) {
    census_.population.resize(definition.stores.size());
    for (const KindSpec& kind : definition.kinds) layouts_.emplace_back(definition, kind);
    for (const StoreSpec& store : definition.stores) {
      const auto [x, y, z] = store.geometry.extent;
      if (store.type == StoreType::kField)
        Need(static_cast<std::uint64_t>(x * y * z) * store.value_size);
    }
  }

  AgentId Spawn(const Newborn& newborn) override {
    const AgentId id = TakeId();
    if (hint_) CheckHint(id);
    const bool wakes = newborn.first_cycle.Resolve(Key()).time < Time::Never();
    census_.id_end = std::max(census_.id_end, Raw(id) + 1);
    census_.ids_given = ids_given();
    Count(newborn.kind, newborn.position, wakes ? 1 : 0);
    return id;
  }

  void Send(AgentId /*to*/, const std::type_info& /*type*/, Bytes /*message*/,
            When /*when*/) override {
    ++census_.messages;
    Need(sizeof(Event));
  }

  void OnAgent(const SavedAgent& agent) override {
    const RecordLayout& layout = layouts_[Raw(agent.kind)];
    Count(agent.kind, layout.entry.PositionIn(agent.visible), agent.events.size());
    for (const SavedEvent& event : agent.events)
      census_.messages += event.action != Action::kWake ? 1 : 0;
  }

  Census TakeResult() { return std::move(census_); }

 private:
  static constexpr std::size_t kSampleSize = std::size_t{1} << 16;

  void CheckHint(AgentId id) const {
    if (const double hint = hint_(id); !(hint >= 0 && hint <= 1)) {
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
    Need(layout.size + layout.entry_size + events * sizeof(Event));
    if (layout.space == nullptr) return;
    ++census_.population[Raw(layout.space_id)];
    if (layout.space->roster) ++census_.population[Raw(*layout.space->roster)];
    Sample(layout.space->geometry, layout.space->geometry.Confined(position));
  }

  // Reservoir sampling, with draws of its own so that the model's stream is left alone.
  void Sample(const Geometry& geometry, Coordinates position) {
    for (std::size_t axis = 0; axis < position.size(); ++axis) {
      position[axis] = (position[axis] + (geometry.grid ? 0.5 : 0)) / geometry.extent[axis];
    }
    ++situated_;
    if (census_.sample.size() < kSampleSize) {
      census_.sample.push_back(position);
    } else if (const std::uint64_t slot = Mix(situated_) % situated_; slot < kSampleSize) {
      census_.sample[slot] = position;
    }
  }

  const std::function<double(AgentId)>& hint_;
  std::uint64_t most_bytes_;
  std::vector<RecordLayout> layouts_;
  Census census_;
  std::uint64_t situated_ = 0;
};

}  // namespace

Census TakeCensus(const Model& model, std::uint64_t seed, std::uint64_t most_bytes) {
  CensusTaker taker(model.definition(), seed, most_bytes);
  Start start(taker);
  model.Populate(start);
  return taker.TakeResult();
}

Census TakeCensus(const Model& model, const SavedRun& saved, std::uint64_t most_bytes) {
  CensusTaker taker(model.definition(), 0, most_bytes);
  saved.Visit(model.definition(), taker);
  Census census = taker.TakeResult();
  if (saved.milestone.population.size() != census.population.size())
    throw InputError("the checkpoint does not fit the model");
  census.population = saved.milestone.population;
  census.id_end = saved.milestone.id_end;
  return census;
}

}  // namespace pdesmas::detail
