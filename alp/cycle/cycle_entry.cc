// Passing a change in the running agent's own entry on to its space and roster.
#include "alp/cycle/cycle.h"

namespace pdesmas::detail {

// Submits the writes of `unsubmitted` to the CLP. Lists those of `move` among the effects, unless
// they have been posted and can never be cancelled.
[[gnu::noinline]] void Cycle::EmitWrites(StoreId store, Move move, Move unsubmitted) {
  const Bytes entry(agent_->entry(), layout_->entry_size);
  const Key& cause = key();
  const std::uint64_t stage = WriteKey(layout_->deferred).stage;
  const auto packet = [&](Item item) __attribute__((always_inline)) {
    Packet write = Packet::Write({cause.time, stage, cause.tie, cause.agent}, store, item);
    if (eager_) write.set_posted();
    return write.From(router_.self());
  };
  unsubmitted.ForEachWrite(entry, [&](Item item, Bytes image) __attribute__((always_inline)) {
    clp_.Submit(packet(item), image);
  });
  if (eager_ && reading_->cycle == Link::kNone) return;
  move.ForEachWrite(entry, [&](Item item, Bytes image) __attribute__((always_inline)) {
    effects_.Add(packet(item), image);
  });
}

template <bool kUsual>
[[gnu::always_inline]] inline void Cycle::EmitMove(StoreId store, Move move) {
  const bool eager = kUsual || eager_;
  const Move unsubmitted =
      !eager ? Move()
      : layout_->deferred
          ? move
          : clp_.Postpone(key(), store, move, {agent_->entry(), layout_->entry_size});
  if (!unsubmitted.empty() || !eager || reading_->cycle != Link::kNone)
    EmitWrites(store, move, unsubmitted);
}

[[gnu::noinline]] void Cycle::WriteRoster(StoreId roster) {
  const CellIndex cell = placement_.RosterCell(roster, self);
  EmitMove<false>(roster, agent_->status == AgentRecord::Status::kAlive ? Move{.to = cell}
                                                                        : Move{.from = cell});
}

template <bool kUsual>
void Cycle::EmitOwnEntry(bool was_listed) {
  const RecordLayout& layout = *layout_;
  AgentRecord& agent = *agent_;
  const CellIndex from = was_listed ? agent.cell : Move::kNowhere;
  CellIndex to = Move::kNowhere;
  if (agent.status == AgentRecord::Status::kAlive) {
    agent.cell = to = lattice_->CellOf(layout.entry.Position(agent.entry()));
    if (event_list_.by_place() && from != to) event_list_.NoteMove(agent.head.address, to);
  }
  bool is_rewrite = false;
  if (layout.deferred) {
    is_rewrite = (kUsual || (eager_ && was_listed && key().lane() == Lane::kCycles)) &&
                 reading_->cycle == Link::kNone && to != Move::kNowhere &&
                 !lattice_->geometry().grid && !layout.written(agent).SameInstant(key());
    layout.written(agent).Assign(WriteKey(true));
  }
  if (!is_rewrite ||
      !clp_.SubmitRewrite(key(), layout.space_id, from, to, {agent.entry(), layout.entry_size})) {
    EmitMove<kUsual>(layout.space_id, Move::Between(from, to));
  }
  if (layout.space->roster) WriteRoster(*layout.space->roster);
}

template void Cycle::EmitOwnEntry<true>(bool was_listed);
template void Cycle::EmitOwnEntry<false>(bool was_listed);

}  // namespace pdesmas::detail
