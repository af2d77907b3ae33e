#include "alp/output/share.h"

#include <stdexcept>

#include "alp/agents/agent_table.h"
#include "ssv/arcs.h"

namespace pdesmas::detail {
namespace {

void RequireFitting(bool fits) {
  if (!fits) throw std::runtime_error("a record does not fit the model");
}

StoreId ReadStore(const Definition& definition, StoreType type, Reader& in) {
  const auto store = Decoded<StoreId>(in);
  RequireFitting(Raw(store) < definition.stores.size() && definition.store(store).type == type);
  return store;
}

SavedEvent ReadEvent(const Definition& definition, Time saved_at, AgentId agent, Reader& in) {
  const auto [time, stage, tie, action] =
      Decoded<std::tuple<Time, std::uint64_t, std::uint64_t, Action>>(in);
  RequireFitting(time > saved_at && time < Time::Never() && action >= Action::kWake &&
                 Raw(action) < Raw(Action::kFirstMessage) + definition.messages.size());
  return {{time, stage, tie, agent}, action, DecodeSized(in)};
}

SavedAgent ReadAgent(const Definition& definition, Time saved_at, Reader& in,
                     std::vector<SavedEvent>& events) {
  const auto [kind, id] = Decoded<std::pair<KindId, AgentId>>(in);
  RequireFitting(Raw(kind) < definition.kinds.size() && Raw(id) / kFirstBornId <= 1);
  const RecordLayout layout(definition, definition.kind(kind));
  const Bytes body = in.Take(layout.entry.saved_size());
  RequireFitting(layout.space == nullptr ||
                 layout.space->geometry.Inside(layout.entry.SavedPosition(body)));
  const Bytes state = DecodeSized(in);
  events.clear();
  for (auto left = Decoded<std::uint64_t>(in); left > 0; --left) {
    const auto& [key, action, payload] =
        events.emplace_back(ReadEvent(definition, saved_at, id, in));
    RequireFitting(action != Action::kWake || payload.empty() ||
                   Raw(TimerIn(payload)) < layout.spec.timers.size());
  }
  return {kind, id, body, state, events};
}

void ReadRow(const Definition& definition, Reader& in, ShareVisitor& visitor) {
  const StoreId store = ReadStore(definition, StoreType::kField, in);
  const StoreSpec& field = definition.store(store);
  const std::uint64_t sites = field.geometry.sites();
  const auto first = Decoded<std::uint64_t>(in);
  const Bytes values = DecodeSized(in);
  RequireFitting(first < sites && values.size() % field.value_size == 0 &&
                 values.size() / field.value_size <= sites - first);
  visitor.OnRow(store, first, values);
}

void ReadSavedArcs(const Definition& definition, Reader& in, ShareVisitor& visitor) {
  const StoreId network = ReadStore(definition, StoreType::kLinks, in);
  const std::size_t stride = ArcLayout(definition.store(network).value_size).size();
  const auto node = Decoded<AgentId>(in);
  const Bytes arcs = DecodeSized(in);
  RequireFitting(Raw(node) / kFirstBornId <= 1 && !arcs.empty() && arcs.size() % stride == 0);
  for (std::size_t at = stride; at < arcs.size(); at += stride)
    RequireFitting(ArcLayout::End(&arcs[at - stride]) < ArcLayout::End(&arcs[at]));
  visitor.OnArcs(network, node, arcs);
}

}  // namespace

void ShareWriter::Flush() {
  if (!block_.empty()) take_(block_.bytes());
  block_.clear();
}

void ShareWriter::OnAgent(const SavedAgent& agent) {
  Begin(Tag::kAgent, std::pair(agent.kind, agent.id));
  block_.Append(agent.body);
  EncodeSized(block_, agent.state);
  Encode(block_, std::uint64_t{agent.events.size()});
  for (const auto& [key, action, payload] : agent.events) {
    Encode(block_, std::tuple(key.time, key.stage, key.tie, action));
    EncodeSized(block_, payload);
  }
}

void ReadShareBlock(const Definition& definition, Time saved_at, Bytes block,
                    ShareVisitor& visitor) {
  using Tag = ShareWriter::Tag;
  std::vector<SavedEvent> events;
  for (Reader in(block); !in.done();) {
    const Tag tag = Decoded<Tag>(in);
    if (tag == Tag::kAgent) {
      visitor.OnAgent(ReadAgent(definition, saved_at, in, events));
    } else if (tag == Tag::kVariable) {
      const StoreId store = ReadStore(definition, StoreType::kVariable, in);
      visitor.OnVariable(store, DecodeSized(in));
    } else if (tag == Tag::kRow) {
      ReadRow(definition, in, visitor);
    } else if (tag == Tag::kArcs) {
      ReadSavedArcs(definition, in, visitor);
    } else if (tag == Tag::kTotal) {
      const auto total = Decoded<TotalId>(in);
      RequireFitting(Raw(total) < definition.totals.size());
      visitor.OnTotal(total, DecodeSized(in));
    } else {
      const auto [tally, sum] = Decoded<std::pair<TallyId, ExactSum>>(in);
      RequireFitting((tag == Tag::kTally || tag == Tag::kSampledTally) &&
                     Raw(tally) < definition.sum_count);
      tag == Tag::kTally ? visitor.OnTally(tally, sum) : visitor.OnSampledTally(tally, sum);
    }
  }
}

}  // namespace pdesmas::detail
