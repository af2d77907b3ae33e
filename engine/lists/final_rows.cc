#include "engine/lists/final_rows.h"

#include "clp/owned_values.h"
#include "engine/lists/field_rows.h"

namespace pdesmas::detail {
namespace {

void ListPrivateState(WorkerState& worker, RowList& list) {
  Buffer state;
  worker.agents.ForEach([&](AgentRecord& agent) {
    if (!agent.alive()) return;
    const RecordLayout& layout = worker.agents.layout(agent);
    state.clear();
    layout.spec.encode(layout.state(agent), state, HashOrder::kSorted);
    list.Add({Raw(agent.id)}, state.bytes());
  });
}

// The layers follow each other from z = 0 up, and each starts with its highest y.
void ListField(const Shard& field, RowList& list) {
  const double height = field.spec.geometry.extent[1];
  VisitOwnedStretches(field, Key::Last(), [&](const Coordinates& site, Bytes values) {
    const double line = site[2] * height + (height - 1 - site[1]);
    list.Add({static_cast<std::uint64_t>(line), static_cast<std::uint64_t>(site[0])}, values);
  });
}

void ListLinkRows(const Shard& network, RowList& list) {
  VisitOwnedLinks(network, Key::Last(), [&](AgentId from, const std::byte* arc) {
    list.Add({Raw(from), Raw(ArcLayout::Other(arc))},
             {ArcLayout::State(arc), network.spec.value_size});
  });
}

}  // namespace

RowLists TakeFinalRows(WorkerState& worker, const EngineSettings& settings) {
  RowLists lists;
  if (settings.list_private_state) ListPrivateState(worker, lists.Open(RowSubject::kPrivateState));
  for (std::size_t i = 0; i < worker.definition.stores.size(); ++i) {
    const auto store = static_cast<StoreId>(i);
    if (settings.list_fields && worker.definition.store(store).type == StoreType::kField)
      ListField(worker.clp.partition[store], lists.Open(RowSubject::kField, store));
    if (settings.list_links && worker.definition.store(store).type == StoreType::kLinks)
      ListLinkRows(worker.clp.partition[store], lists.Open(RowSubject::kLinks, store));
  }
  return lists;
}

}  // namespace pdesmas::detail
