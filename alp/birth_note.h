#pragma once

#include "alp/agent_table.h"
#include "alp/ports.h"

namespace pdesmas::detail {

// All that it takes to bring an agent to life: its entry, the key of its first wake-up (at Never if
// it has none), and its serialised private state, in that order.
class BirthNote {
 public:
  BirthNote(const RecordLayout& layout, Bytes bytes) : layout_(layout), bytes_(bytes) {}

  static std::size_t SizeFor(const RecordLayout& layout, const Newborn& newborn) {
    return layout.entry_size + sizeof(Key) + newborn.private_state.size();
  }

  static void Write(std::byte* to, const RecordLayout& layout, const Newborn& newborn, AgentId id,
                    const Key& first_cycle) {
    new (to) EntryHead{id, {.kind = Raw(newborn.kind)}};
    if (layout.space != nullptr) {
      layout.entry.Fill(to, layout.space->geometry.Confined(newborn.position),
                        newborn.public_state);
    }
    CopyBytes(to + layout.entry_size, BytesOf(first_cycle));
    CopyBytes(to + layout.entry_size + sizeof(Key), newborn.private_state);
  }

  Key first_cycle() const { return LoadAs<Key>(bytes_.data() + layout_.entry_size); }

  // Fills an unborn record, whose entry counts as written at `written`.
  void Embody(AgentRecord& agent, const Key& written) const {
    CopyBytes(agent.entry() + sizeof(EntryHead),
              EntryLayout::Visible(bytes_.first(layout_.entry_size)));
    if (layout_.deferred) {
      CopyPadded(layout_.earlier_entry(agent), agent.entry(), layout_.entry_size);
      layout_.written(agent) = written;
    }
    layout_.spec.construct(layout_.state(agent), bytes_.subspan(layout_.entry_size + sizeof(Key)));
    agent.status = AgentRecord::Status::kAlive;
  }

 private:
  const RecordLayout& layout_;
  Bytes bytes_;
};

}  // namespace pdesmas::detail
