#pragma once

#include "alp/agents/agent_table.h"
#include "api/detail/ports.h"

namespace pdesmas::detail {

// Fills an unborn record, whose entry counts as written at `written`.
inline void Initialise(const RecordLayout& layout, AgentRecord& agent, const std::byte* body,
                       Bytes state, const Key& written) {
  layout.entry.CopyBody(layout.body(agent), body);
  if (layout.deferred) {
    layout.entry.CopyBody(layout.earlier_body(agent), body);
    layout.written(agent).Set(written);
  }
  if (layout.counts_pushes) layout.pushes(agent) = {};
  layout.spec.construct(layout.state(agent), state);
  agent.status = AgentRecord::Status::kAlive;
}

// A view of the bytes from which an agent is created: its entry, the key of its first wake-up (at
// Never if it has none), and its serialised private state, in that order.
class BirthRecord {
 public:
  BirthRecord(const RecordLayout& layout, Bytes bytes) : layout_(layout), bytes_(bytes) {}

  static std::size_t SizeFor(const RecordLayout& layout, const Newborn& newborn) {
    return layout.entry.size() + sizeof(Key) + newborn.private_state.size();
  }

  // Returns the position, once it is inside the space.
  static Coordinates Write(std::byte* to, const RecordLayout& layout, const Newborn& newborn,
                           AgentId id, const Key& first_cycle) {
    std::byte* const body = layout.entry.Start(to, {id, {.kind = Raw(newborn.kind)}});
    const Coordinates position =
        layout.situated ? layout.space->geometry.Confined(newborn.position) : Coordinates();
    layout.entry.SetPosition(body, position);
    layout.entry.SetState(body, newborn.public_state);
    (new (to + layout.entry.size()) Key)->Assign(first_cycle);
    CopyBytes(to + layout.entry.size() + sizeof(Key), newborn.private_state);
    return position;
  }

  // Calls `visit(key, timer)` for the agent's first wake-up, if it has one, and then for the first
  // of each of its kind's repeating ones.
  template <class Visit>
  void ForEachWake(const Key& born, Visit visit) const {
    const auto first_cycle = LoadAs<Key>(bytes_.data() + layout_.entry.size());
    if (first_cycle.time < Time::Never()) visit(first_cycle, TimerId{});
    const KindSpec& kind = layout_.spec;
    if (kind.timers.size() <= std::max<std::size_t>(kind.wake_methods.size(), 1)) return;
    Lineage lineage(born);
    for (std::size_t i = 0; i < kind.timers.size(); ++i) {
      if (const std::optional<Every>& every = kind.timers[i].every) {
        const Key first = every->After(born);
        visit(Key{first.time, first.stage, lineage.NextTie(born.agent), born.agent},
              static_cast<TimerId>(i));
      }
    }
  }

  void Initialise(AgentRecord& agent, const Key& written) const {
    detail::Initialise(layout_, agent, EntryLayout::Body(bytes_.data()),
                       bytes_.subspan(layout_.entry.size() + sizeof(Key)), written);
  }

 private:
  const RecordLayout& layout_;
  Bytes bytes_;
};

}  // namespace pdesmas::detail
