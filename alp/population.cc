#include "alp/population.h"

#include <tsl/robin_set.h>

#include <algorithm>

#include "alp/birth_note.h"
#include "alp/migration.h"
#include "core/errors.h"

namespace pdesmas::detail {
namespace {

// Numbers the starting agents.
class Enroller : public StartPort {
 public:
  explicit Enroller(std::uint64_t seed) : StartPort(OriginKey(seed)) {}

  void SetNextId(std::int64_t id) override {
    if (id < 0 || static_cast<std::uint64_t>(id) >= kFirstBornId) {
      throw InputError("the id " + std::to_string(id) + " is not from 0 to 2^62 - 1");
    }
    next_id_ = static_cast<std::uint64_t>(id);
    ids_given_ = true;
  }

 protected:
  AgentId TakeId() {
    if (next_id_ == kFirstBornId) throw InputError("the ids have run past 2^62 - 1");
    return AgentId{next_id_++};
  }
  bool ids_given() const { return ids_given_; }

 private:
  std::uint64_t next_id_ = 0;
  bool ids_given_ = false;
};

class CensusTaker final : public Enroller {
 public:
  CensusTaker(const Definition& definition, std::uint64_t seed)
      : Enroller(seed), definition_(definition) {
    census_.population.resize(definition.stores.size());
  }

  AgentId Spawn(const Newborn& newborn) override {
    const AgentId id = TakeId();
    newborn.first_cycle.Resolve(Key());
    ++census_.agents;
    census_.id_end = std::max(census_.id_end, Raw(id) + 1);
    census_.ids_given = ids_given();
    if (const std::optional<StoreId> space = definition_.kind(newborn.kind).space) {
      const StoreSpec& spec = definition_.store(*space);
      ++census_.population[Raw(*space)];
      if (spec.roster) ++census_.population[Raw(*spec.roster)];
      Sample(spec.geometry, spec.geometry.Confined(newborn.position));
    }
    return id;
  }
  void Send(AgentId /*to*/, const std::type_info& /*type*/, Bytes /*message*/,
            const When& /*when*/) override {
    ++census_.messages;
  }

  Census TakeResult() { return std::move(census_); }

 private:
  static constexpr std::size_t kSampleSize = std::size_t{1} << 16;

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

  const Definition& definition_;
  Census census_;
  std::uint64_t situated_ = 0;
};

class Settler final : public Enroller {
 public:
  explicit Settler(Host& host)
      : Enroller(host.plan.options.seed),
        host_(host),
        placement_(host.plan.placement),
        origin_(OriginKey(host.plan.options.seed)),
        message_ties_(origin_) {}

  AgentId Spawn(const Newborn& newborn) override {
    const AgentId id = TakeId();
    const bool at_home = placement_.Home(id) == host_.courier.self();
    if (host_.plan.census.ids_given && at_home && !seen_.insert(id).second) {
      throw InputError("the id " + std::to_string(Raw(id)) + " is given to two agents");
    }
    const RecordLayout& layout = host_.agents.layout(Raw(newborn.kind));
    CellIndex cell = 0;
    if (layout.space != nullptr) {
      cell = placement_.lattice(layout.space_id)
                 .CellOf(layout.space->geometry.Confined(newborn.position));
    }
    if (layout.space != nullptr ? host_.clp.Owns(layout.space_id, cell) : at_home) {
      Keep(layout, newborn, id, cell);
    }
    return id;
  }

  void Send(AgentId to, const std::type_info& type, Bytes message, const When& when) override {
    placement_.RequirePlausible(to);
    const Packet packet{.key = FirstKey(when, message_ties_, to),
                        .target = kNoAddress,
                        .channel = Raw(host_.definition.ActionOf(type)),
                        .type = PacketType::kEvent};
    if (packet.key.time < Time::Never() && placement_.Home(to) == host_.courier.self()) {
      AppendPacket(messages_, packet, message);
    }
  }

  void Finish() {
    std::ranges::stable_sort(kept_, {}, &Kept::cell);
    for (const Kept& kept : kept_) Settle(kept);
    for (Packet& packet : Packets(messages_)) host_.router.Post(packet, packet.payload());
  }

 private:
  struct Kept {
    CellIndex cell;
    Bytes note;
  };

  static Key FirstKey(const When& when, Lineage& lineage, AgentId agent) {
    Key key = when.Resolve(Key());
    key.tie = lineage.NextTie(agent);
    key.agent = agent;
    return key;
  }

  void Keep(const RecordLayout& layout, const Newborn& newborn, AgentId id, CellIndex cell) {
    // From the id, so that the order of a start file's rows does not matter.
    Lineage lineage({origin_.time, 0, origin_.tie, id});
    const std::size_t size = BirthNote::SizeFor(layout, newborn);
    std::byte* note = notes_.Allocate(Padded(size));
    BirthNote::Write(note, layout, newborn, id, FirstKey(newborn.first_cycle, lineage, id));
    kept_.push_back({cell, {note, size}});
  }

  void Settle(const Kept& kept) {
    const EntryHead& head = EntryLayout::Head(kept.note.data());
    AgentRecord& agent =
        host_.registry.Admit(static_cast<KindId>(head.address.kind), head.id, Key());
    const BirthNote birth(host_.agents.layout(agent), kept.note);
    birth.Embody(agent, Key{Time(-1)});
    agent.cell = kept.cell;
    InstallEntry(host_, agent, Key());
    Packet wake{.key = birth.first_cycle(),
                .target = TargetOf(agent.head.address),
                .channel = Raw(Action::kWake),
                .type = PacketType::kEvent};
    if (wake.key.time < Time::Never()) host_.router.Post(wake, {});
  }

  Host& host_;
  const Placement& placement_;
  Key origin_;
  Lineage message_ties_;
  tsl::robin_set<AgentId, IdHash> seen_;
  Arena notes_;
  DenseVector<Kept> kept_;
  Buffer messages_;
};

}  // namespace

Census TakeCensus(const Model& model, std::uint64_t seed) {
  CensusTaker taker(model.definition(), seed);
  Start start(taker);
  model.Populate(start);
  return taker.TakeResult();
}

void Populate(Host& host) {
  Settler settler(host);
  Start start(settler);
  host.plan.model.Populate(start);
  settler.Finish();
}

}  // namespace pdesmas::detail
