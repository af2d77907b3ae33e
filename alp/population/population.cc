#include "alp/population/population.h"

#include <tsl/robin_set.h>

#include <algorithm>

#include "alp/agents/birth_record.h"
#include "alp/population/checkpoint_io.h"
#include "alp/population/id_assigner.h"
#include "alp/population/migration.h"
#include "clp/owned_values.h"
#include "core/errors.h"

namespace pdesmas::detail {
namespace {

class Populator final : public IdAssigner {
 public:
  Populator(WorkerState& worker, const std::function<void()>& now_and_then)
      : IdAssigner(worker.plan.seed),
        worker_(worker),
        now_and_then_(now_and_then),
        placement_(worker.plan.placement),
        origin_(OriginKey(worker.plan.seed)),
        message_ties_(origin_) {}

  AgentId Spawn(const Newborn& newborn) override {
    Step();
    const AgentId id = TakeId();
    const bool at_home = placement_.Home(id) == worker_.messenger.self();
    if (worker_.plan.census.ids_given && at_home && !seen_.insert(id).second) {
      throw InputError("the id " + std::to_string(Raw(id)) + " is given to two agents");
    }
    const RecordLayout& layout = worker_.agents.layout(Raw(newborn.kind));
    CellIndex cell = 0;
    if (layout.space != nullptr) {
      cell = placement_.lattice(layout.space_id)
                 .CellOf(layout.space->geometry.Confined(newborn.position));
    }
    if (layout.space != nullptr ? worker_.clp.partition[layout.space_id].Owns(cell) : at_home) {
      Keep(layout, newborn, id, cell);
    }
    return id;
  }

  void Send(AgentId to, const std::type_info& type, Bytes message, When when) override {
    Step();
    placement_.RequirePlausible(to);
    const Packet packet = Packet::Event(FirstKey(when, message_ties_, to), kNoAddress,
                                        worker_.definition.ActionOf(type));
    if (packet.key.time < Time::Never() && placement_.Home(to) == worker_.messenger.self()) {
      AppendPacket(messages_, packet, message);
    }
  }

  void Finish() {
    std::ranges::stable_sort(kept_, {}, &Kept::cell);
    for (const Kept& kept : kept_) Create(kept);
    for (Packet& packet : Packets(messages_)) worker_.router.Post(packet, packet.payload());
  }

 private:
  struct Kept {
    CellIndex cell;
    Bytes birth_record;
  };

  static Key FirstKey(When when, Lineage& lineage, AgentId agent) {
    Key key = when.Resolve(Key());
    key.tie = lineage.NextTie(agent);
    key.agent = agent;
    return key;
  }

  void Keep(const RecordLayout& layout, const Newborn& newborn, AgentId id, CellIndex cell) {
    // The tie-break is drawn from the id, so that the order of a start file's rows does not matter.
    Lineage lineage({origin_.time, 0, origin_.tie, id});
    const std::size_t size = BirthRecord::SizeFor(layout, newborn);
    std::byte* birth_record = birth_records_.Allocate(Padded(size));
    BirthRecord::Write(birth_record, layout, newborn, id,
                       FirstKey(newborn.first_cycle, lineage, id));
    kept_.push_back({cell, {birth_record, size}});
  }

  void Step() {
    if (++steps_ % 4096 == 0) now_and_then_();
  }

  void Create(const Kept& kept) {
    Step();
    const EntryHead& head = EntryLayout::Head(kept.birth_record.data());
    AgentRecord& agent =
        worker_.registry.Admit(static_cast<KindId>(head.address.kind), head.id, Key());
    const BirthRecord birth(worker_.agents.layout(agent), kept.birth_record);
    birth.Initialise(agent, Key{Time(-1)});
    agent.cell = kept.cell;
    InstallStartingEntry(worker_, agent);
    if (const Key first = birth.first_cycle(); first.time < Time::Never())
      worker_.event_list.AddFinalWake(first, agent);
  }

  WorkerState& worker_;
  const std::function<void()>& now_and_then_;
  std::uint64_t steps_ = 0;
  const Placement& placement_;
  Key origin_;
  Lineage message_ties_;
  tsl::robin_set<AgentId, IdHash> seen_;
  Arena birth_records_;
  DenseVector<Kept> kept_;
  Buffer messages_;
};

void FillFields(WorkerState& worker) {
  std::uint64_t stream = 0;
  for (const Shard& shard : worker.clp.partition.shards()) {
    ++stream;
    if (shard.spec.type == StoreType::kField) FillField(shard, OriginKey(worker.plan.seed, stream));
  }
}

}  // namespace

void Populate(WorkerState& worker, const std::function<void()>& now_and_then) {
  if (worker.plan.saved) {
    Restore(worker, now_and_then);
  } else {
    FillFields(worker);
    Populator populator(worker, now_and_then);
    Start start(populator);
    worker.plan.model.Populate(start);
    populator.Finish();
  }
  now_and_then();
}

}  // namespace pdesmas::detail
