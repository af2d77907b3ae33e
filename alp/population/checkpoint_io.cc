#include "alp/population/checkpoint_io.h"

#include <algorithm>

#include "alp/agents/birth_record.h"
#include "alp/population/migration.h"

namespace pdesmas::detail {
namespace {

std::pair<std::uint32_t, std::uint32_t> RecordOf(const Event& event) {
  return {event.kind, event.slot};
}

Bytes PayloadToSave(Host& host, const Event& event) {
  Bytes payload = host.agenda.payloads().Of(event);
  while ((event.flags & Event::kLarge) == 0 && !payload.empty() && payload.back() == std::byte{0})
    payload = payload.first(payload.size() - 1);
  return payload;
}

void SaveAgents(Host& host, ShareWriter& writer) {
  DenseVector<Event> pending = host.agenda.TakeAll();
  std::ranges::sort(pending, {}, RecordOf);
  for (const Event& event : pending) host.agenda.PutBack(event);

  auto next = pending.begin();
  std::vector<SavedEvent> events;
  Buffer state;
  host.agents.ForEach([&](AgentRecord& agent) {
    if (agent.status != AgentRecord::Status::kAlive) return;
    const auto& [id, address] = agent.head;
    const std::pair<std::uint32_t, std::uint32_t> record(address.kind, address.slot);
    for (events.clear(); next != pending.end() && RecordOf(*next) <= record; ++next) {
      if (RecordOf(*next) == record && next->key.agent == id)
        events.push_back({next->key, Action{next->action}, PayloadToSave(host, *next)});
    }
    const RecordLayout& layout = host.agents.layout(agent);
    state.clear();
    layout.spec.encode(layout.state(agent), state);
    writer.OnAgent({static_cast<KindId>(address.kind), id,
                    EntryLayout::Visible({agent.entry(), layout.entry_size}), state.bytes(),
                    events});
  });
}

void SaveStores(Host& host, const Key& key, ShareWriter& writer) {
  for (std::size_t i = 0; i < host.definition.stores.size(); ++i) {
    const auto store = static_cast<StoreId>(i);
    if (host.definition.stores[i].type == StoreType::kField) {
      host.clp.VisitOwnedRows(store, key, [&](std::uint64_t first, Bytes values) {
        writer.OnRow(store, first, values);
      });
    } else if (host.definition.stores[i].type == StoreType::kVariable) {
      host.clp.VisitOwned(store, key,
                          [&](const std::byte* value, std::size_t /*count*/, std::size_t size) {
                            writer.OnVariable(store, {value, size});
                          });
    }
  }
}

class Restorer final : public ShareVisitor {
 public:
  explicit Restorer(Host& host) : host_(host) {}

  void OnAgent(const SavedAgent& saved) override {
    const RecordLayout& layout = host_.agents.layout(Raw(saved.kind));
    const Placement& placement = host_.plan.placement;
    const bool situated = layout.space != nullptr;
    const CellIndex cell =
        situated ? placement.lattice(layout.space_id).CellOf(layout.entry.PositionIn(saved.visible))
                 : 0;
    if (situated ? !host_.clp.Owns(layout.space_id, cell)
                 : placement.Home(saved.id) != host_.courier.self())
      return;

    AgentRecord& agent = host_.registry.Admit(saved.kind, saved.id, Key());
    Embody(layout, agent, saved.visible, saved.state, Key{Time(-1)});
    agent.cell = cell;
    InstallEntry(host_, agent, Key());
    for (const auto& [key, action, payload] : saved.events)
      host_.agenda.Add(key, agent.head.address, Raw(action), host_.router.NextSerial(), payload);
  }
  void OnVariable(StoreId store, Bytes value) override { host_.clp.RestoreVariable(store, value); }
  void OnRow(StoreId store, std::uint64_t first, Bytes values) override {
    host_.clp.RestoreRow(store, first, values);
  }
  void OnTally(TallyId tally, const ExactSum& sum) override {
    if (Raw(host_.courier.self()) == 0) host_.ledger.Restore(Raw(tally), sum);
  }

 private:
  Host& host_;
};

}  // namespace

void SaveShare(Host& host, Time time, const TakeBlock& take) {
  ShareWriter writer(take);
  SaveAgents(host, writer);
  SaveStores(host, Key::EndOf(time), writer);
  const std::vector<ExactSum> tallies = host.ledger.AllTallies();
  for (std::size_t i = 0; i < tallies.size(); ++i) {
    if (tallies[i].Total() != 0) writer.OnTally(static_cast<TallyId>(i), tallies[i]);
  }
  writer.Flush();
}

void Restore(Host& host, const std::function<void()>& now_and_then) {
  Restorer restorer(host);
  host.plan.saved->read([&](Bytes block) {
    ReadShareBlock(host.definition, host.plan.saved->milestone.time, block, restorer);
    now_and_then();
  });
}

}  // namespace pdesmas::detail
