#include "alp/population/checkpoint_io.h"

#include <algorithm>

#include "alp/agents/birth_record.h"
#include "alp/population/migration.h"
#include "clp/owned_values.h"

namespace pdesmas::detail {
namespace {

DenseVector<Event> CopyOfPending(EventList& event_list) {
  DenseVector<Event> events = event_list.TakeAll();
  for (const Event& event : events) event_list.PutBack(event);
  events.reserve(event_list.size());
  event_list.tickets().ForEachList([&](const Key& stage, const Tickets& tickets) {
    for (const Ticket& ticket : tickets) {
      if (const std::optional<Event> event = event_list.EventFor(stage, ticket))
        events.push_back(*event);
    }
  });
  return events;
}

// The pending events, chained for each agent's record.
class EventsByRecord {
 public:
  explicit EventsByRecord(WorkerState& worker)
      : events_(CopyOfPending(worker.event_list)),
        next_(events_.size()),
        first_(worker.definition.kinds.size()) {
    for (std::size_t i = 0; i < events_.size(); ++i) {
      DenseVector<std::size_t>& first = first_[events_[i].kind];
      if (events_[i].slot >= first.size()) first.resize(std::size_t{events_[i].slot} + 1, kNone);
      next_[i] = std::exchange(first[events_[i].slot], i);
    }
  }

  template <class Visit>
  void ForEach(Address record, Visit visit) const {
    if (record.slot >= first_[record.kind].size()) return;
    for (std::size_t i = first_[record.kind][record.slot]; i != kNone; i = next_[i])
      visit(events_[i]);
  }

 private:
  static constexpr std::size_t kNone = SIZE_MAX;

  DenseVector<Event> events_;
  // Indexes of events: the next for each event, and the first by kind and slot.
  DenseVector<std::size_t> next_;
  std::vector<DenseVector<std::size_t>> first_;
};

Bytes PayloadToSave(WorkerState& worker, const Event& event) {
  Bytes payload = worker.event_list.payloads().Of(event);
  while ((event.flags & Event::kLarge) == 0 && !payload.empty() && payload.back() == std::byte{0})
    payload = payload.first(payload.size() - 1);
  return payload;
}

void SaveAgents(WorkerState& worker, const EventsByRecord& pending, Part part,
                ShareWriter& writer) {
  std::vector<SavedEvent> events;
  Buffer body;
  Buffer state;
  worker.agents.ForEach(
      [&](AgentRecord& agent) {
        if (!agent.alive()) return;
        events.clear();
        pending.ForEach(agent.address(), [&](const Event& event) {
          if (event.key.agent == agent.id)
            events.push_back({event.key, Action{event.action}, PayloadToSave(worker, event)});
        });
        const RecordLayout& layout = worker.agents.layout(agent);
        state.clear();
        layout.spec.encode(layout.state(agent), state, HashOrder::kKept);
        body.clear();
        layout.entry.Save(layout.body(agent), body);
        writer.OnAgent(
            {static_cast<KindId>(agent.kind), agent.id, body.bytes(), state.bytes(), events});
      },
      part);
}

void SaveStores(WorkerState& worker, const Key& key, Part part, ShareWriter& writer) {
  for (std::size_t i = 0; i < worker.definition.stores.size(); ++i) {
    const auto store = static_cast<StoreId>(i);
    const Shard& shard = worker.clp.partition[store];
    if (shard.spec.type == StoreType::kField) {
      const VisitRow save = [&](const Coordinates& site, Bytes values) {
        writer.OnRow(store, FieldStore::SiteIndex(shard.spec.geometry, site), values);
      };
      VisitOwnedRows(shard, key, save, 1, part);
    } else if (shard.spec.type == StoreType::kLinks) {
      shard.links().ForEachList(key, part.Of(shard.owned), [&](AgentId node, Bytes arcs) {
        writer.OnArcs(store, node, arcs);
      });
    } else if (shard.spec.type == StoreType::kVariable) {
      VisitOwnedValues(
          shard, key,
          [&](const std::byte* value, std::size_t, std::size_t size) {
            writer.OnVariable(store, {value, size});
          },
          part);
    }
  }
}

void SaveTallies(WorkerState& worker, const Key& key, ShareWriter& writer) {
  const std::vector<ExactSum> sampled = worker.output.tallies().At(key, TallyView::kSamples);
  for (const auto& [tally, restarts] : worker.definition.restarts)
    writer.OnSampledTally(tally, sampled[Raw(tally)]);
  const std::vector<ExactSum> tallies = worker.output.tallies().At(key, TallyView::kTotals);
  for (std::size_t i = 0; i < tallies.size(); ++i) {
    if (tallies[i].Total() != 0) writer.OnTally(static_cast<TallyId>(i), tallies[i]);
  }
}

class Restorer final : public ShareVisitor {
 public:
  explicit Restorer(WorkerState& worker) : worker_(worker) {}

  void OnAgent(const SavedAgent& saved) override {
    const RecordLayout& layout = worker_.agents.layout(Raw(saved.kind));
    const Placement& placement = worker_.plan.placement;
    const bool in_space = layout.space != nullptr;
    const Coordinates position = layout.entry.SavedPosition(saved.body);
    const CellIndex cell = in_space ? placement.CellOf(layout.space_id, saved.id, position) : 0;
    if (in_space ? !worker_.clp.partition[layout.space_id].Owns(cell)
                 : placement.Home(saved.id) != worker_.messenger.self())
      return;

    AgentRecord& agent = worker_.registry.Admit(saved.kind, saved.id, Key());
    entry_.clear();
    std::byte* const body = layout.entry.Start(entry_.Extend(layout.entry.size()), {});
    layout.entry.SetPosition(body, position);
    layout.entry.SetState(body, layout.entry.SavedState(saved.body));
    Initialise(layout, agent, body, saved.state, Key{Time(-1)});
    agent.cell = cell;
    for (const auto& [key, action, payload] : saved.events) {
      if (action == Action::kWake) {
        worker_.event_list.AddFinalWake(key, agent, TimerIn(payload));
      } else {
        worker_.event_list.Add(key, agent.address(), action, worker_.event_list.NextSerial(),
                               payload);
      }
    }
  }
  void OnVariable(StoreId store, Bytes value) override {
    if (const Shard& shard = worker_.clp.partition[store]; shard.Owns(0))
      shard.store->Overwrite({}, value);
  }
  void OnRow(StoreId store, std::uint64_t first, Bytes values) override {
    RestoreRow(worker_.clp.partition[store], first, values);
  }
  void OnSampledTally(TallyId tally, const ExactSum& sum) override {
    has_both_views_ = true;
    AddToTally(tally, TallyView::kSamples, sum);
  }
  void OnTally(TallyId tally, const ExactSum& sum) override {
    AddToTally(tally, TallyView::kTotals, sum);
    if (!has_both_views_) AddToTally(tally, TallyView::kSamples, sum);
  }

  void OnArcs(StoreId network, AgentId node, Bytes arcs) override {
    if (const Shard& shard = worker_.clp.partition[network]; shard.Owns(shard.links().CellOf(node)))
      shard.links().Assign(node, arcs, true);
  }

  void OnTotal(TotalId total, Bytes value) override { worker_.totals[Raw(total)] = Buffer(value); }

 private:
  void AddToTally(TallyId tally, TallyView view, const ExactSum& sum) {
    if (Raw(worker_.messenger.self()) == 0) worker_.output.tallies().AddInitial(tally, view, sum);
  }

  WorkerState& worker_;
  Buffer entry_;
  // A checkpoint of 0.2 has one sum for both.
  bool has_both_views_ = false;
};

}  // namespace

void SaveShare(WorkerState& worker, Time time, const TakeBlock& take) {
  const EventsByRecord pending(worker);
  const TakeBlock take_in_turn = [&](Bytes block) {
    const auto lock = worker.team.Lock();
    take(block);
  };
  const std::uint32_t threads = worker.ThreadsForASweep();
  worker.team.Run(threads, threads, [&](Part part) {
    ShareWriter writer(take_in_turn);
    SaveAgents(worker, pending, part, writer);
    SaveStores(worker, Key::EndOf(time), part, writer);
    writer.Flush();
  });
  ShareWriter writer(take);
  SaveTallies(worker, Key::EndOf(time), writer);
  for (std::size_t i = 0; i < worker.totals.size() && Raw(worker.messenger.self()) == 0; ++i) {
    if (worker.definition.totals[i].every)
      writer.OnTotal(static_cast<TotalId>(i), worker.totals[i].bytes());
  }
  writer.Flush();
}

void Restore(WorkerState& worker, const std::function<void()>& now_and_then) {
  Restorer restorer(worker);
  worker.plan.saved->read([&](Bytes block) {
    ReadShareBlock(worker.definition, worker.plan.saved->milestone.time, block, restorer);
    now_and_then();
  });
}

}  // namespace pdesmas::detail
