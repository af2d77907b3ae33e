// Passing a change in the running agent's own entry on to its space and roster.
#include "alp/cycle.h"

namespace pdesmas::detail {

[[gnu::always_inline]] inline void Cycle::WriteEntry(StoreId store, CellIndex cell, Bytes image) {
  const Key& cause = key();
  const std::uint64_t stage = WriteKey(layout_->deferred).stage;
  const Packet packet{{cause.time, stage, cause.tie, cause.agent},
                      Raw(self),
                      eager_ ? kPostedEarly : 0,
                      cell,
                      0,
                      Raw(store),
                      PacketType::kWrite,
                      router_.self()};
  if (eager_) clp_.SubmitFresh(packet, image);
  if (!eager_ || reading_->cycle != Link::kNone) effects_.Add(packet, image);
}

// `from` is where the entry was, if anywhere.
[[gnu::noinline]] void Cycle::WriteOwnEntry(std::optional<CellIndex> from, Bytes entry) {
  if (from && *from != agent_->cell) WriteEntry(layout_->space_id, *from, {});
  WriteEntry(layout_->space_id, agent_->cell, entry);
}

[[gnu::noinline]] void Cycle::WriteRoster(StoreId roster, Bytes entry) {
  WriteEntry(roster, placement_.RosterCell(roster, self), entry);
}

void Cycle::EmitOwnEntry(bool was_listed) {
  const RecordLayout& layout = *layout_;
  AgentRecord& agent = *agent_;
  const bool alive = agent.status == AgentRecord::Status::kAlive;
  const Bytes entry = alive ? Bytes(agent.entry(), layout.entry_size) : Bytes();
  const CellIndex from = agent.cell;
  if (alive)
    agent.cell = placement_.lattice(layout.space_id).CellOf(layout.entry.Position(entry.data()));
  if (agenda_.by_place() && from != agent.cell) agenda_.NoteMove(agent.head.address, agent.cell);
  bool is_rewrite = false;
  if (layout.deferred) {
    is_rewrite = eager_ && reading_->cycle == Link::kNone && alive && was_listed &&
                 key().lane() == Lane::kCycles && !layout.space->geometry.grid &&
                 !layout.written(agent).SameInstant(key());
    layout.written(agent).Assign(WriteKey(true));
  }
  if (!is_rewrite || !clp_.SubmitRewrite(key(), layout.space_id, from, agent.cell, entry)) {
    WriteOwnEntry(was_listed ? std::optional(from) : std::nullopt, entry);
  }
  if (layout.space->roster) WriteRoster(*layout.space->roster, entry);
}

}  // namespace pdesmas::detail
