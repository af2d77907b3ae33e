#include "alp/population/population.h"

#include <tsl/robin_set.h>

#include <algorithm>

#include "alp/agents/birth_record.h"
#include "alp/population/checkpoint_io.h"
#include "alp/population/indexing.h"
#include "alp/population/populate_pass.h"
#include "clp/owned_values.h"
#include "core/errors.h"
#include "timewarp/distribution_sort.h"

namespace pdesmas::detail {
namespace {

class Populator final : public PopulatePass {
 public:
  Populator(WorkerState& worker, const std::function<void()>& now_and_then)
      : PopulatePass(worker.definition, worker.plan.seed),
        worker_(worker),
        now_and_then_(now_and_then),
        placement_(worker.plan.placement),
        origin_(OriginKey(worker.plan.seed, worker.plan.census.born_ids)),
        message_ties_(origin_) {
    const Census& census = worker.plan.census;
    worker.event_list.tickets().Spare(Phase{}, census.agents / placement_.workers());
    for (std::size_t i = 0; i < census.population.size(); ++i) {
      const Shard& shard = worker.clp.partition.shards()[i];
      if (shard.spec.type == StoreType::kLinks)
        shard.links().Expect(census.population[i] / placement_.workers());
    }
  }

  AgentId Spawn(const Newborn& newborn) override {
    Step();
    const AgentId id = Admit(newborn);
    const bool at_home = placement_.Home(id) == worker_.messenger.self();
    if (worker_.plan.census.ids_may_repeat && at_home && !seen_.insert(id).second) {
      throw InputError("the id " + std::to_string(Raw(id)) + " is given to two agents");
    }
    const RecordLayout& layout = worker_.agents.layout(Raw(newborn.kind));
    CellIndex cell = 0;
    if (layout.space != nullptr) {
      cell =
          placement_.CellOf(layout.space_id, id, layout.space->geometry.Confined(newborn.position));
    }
    if (layout.space != nullptr ? worker_.clp.partition[layout.space_id].Owns(cell) : at_home) {
      Keep(layout, newborn, id, cell);
    }
    return id;
  }

  void Send(AgentId to, const std::type_info& type, Bytes message, When when) override {
    Step();
    Note(to, message);
    placement_.RequirePlausible(to);
    const Packet packet = Packet::Event(FirstKey(when, message_ties_, to), kNoAddress,
                                        worker_.definition.ActionOf(type));
    if (packet.key.time < Time::Never() && placement_.Home(to) == worker_.messenger.self()) {
      AppendPacket(messages_, packet, message);
    }
  }

  void WriteVariable(StoreId variable, Bytes value) override {
    Note(variable, value);
    if (const Shard& shard = worker_.clp.partition[variable]; shard.Owns(0))
      shard.store->Overwrite({}, value);
  }
  void WriteSite(StoreId field, const Coordinates& site, Bytes value) override {
    Note(site, value);
    if (const std::optional<Item> item = OwnedItem(field, site))
      worker_.clp.partition[field].store->Overwrite(*item, value);
  }
  void AddToSite(StoreId field, const Coordinates& site, double amount) override {
    if (OwnedItem(field, site))
      worker_.site_sums.Add(Key(), Addend::For(definition, field, site, amount));
  }
  void Add(TallyId tally, double amount) override {
    if (Raw(worker_.messenger.self()) == 0) added_[tally].Add(amount);
  }

  void WriteLink(StoreId network, AgentId from, AgentId to, const std::byte* state) override {
    Step();
    Note(std::pair(from, to));
    const Shard& shard = worker_.clp.partition[network];
    LinkStore& links = shard.links();
    const bool at_from = shard.Owns(links.CellOf(from));
    const bool at_to = shard.Owns(links.CellOf(to));
    if (at_from || at_to) links.Gather(from, to, state, at_from, at_to);
  }

  void Finish() {
    if (fingerprint() != worker_.plan.census.fingerprint)
      throw ModelError(
          "Populate does not do the same each time; draw only from world.random(), and let it "
          "change no global or mutable member");
    for (const auto& [tally, sum] : added_) {
      for (const TallyView view : kTallyViews)
        worker_.output.tallies().AddInitial(tally, view, sum);
    }
    worker_.site_sums.ApplyAtOnce();
    for (const Shard& shard : worker_.clp.partition.shards()) {
      if (shard.spec.type == StoreType::kLinks) shard.links().Build();
    }
    CreateInOrderOfCells();
    for (Packet& packet : Packets(messages_)) worker_.router.Post(packet, packet.payload());
  }

 private:
  struct Kept {
    // The cell, and then the order of the calls.
    std::uint64_t place;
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
    // Only an agent with a position gains from waiting, to be laid out with its neighbours.
    std::byte* birth_record = layout.situated ? birth_records_.Allocate(Padded(size))
                                              : birth_records_.Reserve(Padded(size));
    BirthRecord::Write(birth_record, layout, newborn, id,
                       FirstKey(newborn.first_cycle, lineage, id));
    const Kept kept{std::uint64_t{cell} << 32 | static_cast<std::uint32_t>(kept_.size()),
                    {birth_record, size}};
    layout.situated ? kept_.push_back(kept) : Create(kept);
  }

  std::optional<Item> OwnedItem(StoreId field, const Coordinates& site) const {
    const Shard& shard = worker_.clp.partition[field];
    const Coordinates inside = SiteInside(shard.spec, site);
    const Item item{shard.lattice.CellOf(inside),
                    FieldStore::SiteIndex(shard.spec.geometry, inside)};
    return shard.Owns(item.cell) ? std::optional(item) : std::nullopt;
  }

  void Step() {
    if (++steps_ % 4096 == 0) now_and_then_();
  }

  void CreateInOrderOfCells() {
    constexpr std::size_t kLead = 16;
    DistributionSort<Kept, &Kept::place>().Sort(
        kept_, [](const Kept&, const Kept&) { return false; }, [](std::span<Kept>) {});
    for (std::size_t i = 0; i < kept_.size(); ++i) {
      const Bytes ahead = kept_[std::min(i + kLead, kept_.size() - 1)].birth_record;
      Prefetch(&ahead.front());
      Prefetch(&ahead.back());
      Create(kept_[i]);
    }
  }

  void Create(const Kept& kept) {
    Step();
    const EntryHead& head = EntryLayout::Head(kept.birth_record.data());
    AgentRecord& agent =
        worker_.registry.Admit(static_cast<KindId>(head.address.kind), head.id, Key());
    const BirthRecord birth(worker_.agents.layout(agent), kept.birth_record);
    birth.Initialise(agent, Key{Time(-1)});
    agent.cell = static_cast<CellIndex>(kept.place >> 32);
    birth.ForEachWake({Time(-1), 0, origin_.tie, head.id}, [&](const Key& wake, TimerId timer) {
      worker_.event_list.AddFinalWake(wake, agent, timer);
    });
  }

  WorkerState& worker_;
  const std::function<void()>& now_and_then_;
  std::uint64_t steps_ = 0;
  const Placement& placement_;
  // The ids of newborns follow from this. If a run starts from the agents of another with the same
  // seed, it must differ, or their ids would be given again.
  Key origin_;
  Lineage message_ties_;
  tsl::robin_set<AgentId, IdHash> seen_;
  Arena birth_records_;
  DenseVector<Kept> kept_;
  Buffer messages_;
  std::map<TallyId, ExactSum> added_;
};

void FillFields(WorkerState& worker) {
  constexpr double kSitesWorthAThread = 20'000;
  std::uint64_t stream = 0;
  for (const Shard& shard : worker.clp.partition.shards()) {
    ++stream;
    if (shard.spec.type != StoreType::kField) continue;
    const std::uint32_t threads = worker.team.ThreadsFor(
        static_cast<double>(shard.spec.geometry.sites()), kSitesWorthAThread);
    worker.team.Run(threads, threads, [&](Part part) {
      FillField(shard, OriginKey(worker.plan.seed, stream), part);
    });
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
  for (std::size_t i = 0; i < worker.definition.stores.size(); ++i) {
    const StoreSpec& store = worker.definition.stores[i];
    if (store.type >= StoreType::kSpace &&
        (store.deferred || store.one_per_site || !worker.plan.indexes_lazily()))
      IndexSpace(worker, static_cast<StoreId>(i));
  }
  now_and_then();
}

}  // namespace pdesmas::detail
