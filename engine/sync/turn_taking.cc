#include "engine/sync/turn_taking.h"

#include <algorithm>

namespace pdesmas::detail {

TurnTaking::TurnTaking(WorkerState& worker, Scheduler& scheduler)
    : worker_(worker), scheduler_(scheduler), told_by_(worker.messenger.workers()) {
  told_by_[Raw(worker.messenger.self())] = Key::Last();
}

// A deferred store can cause many rollbacks, but links no cycles within an instant. So it comes
// last.
std::optional<StoreId> TurnTaking::LikeliestCause() const {
  std::optional<StoreId> cause;
  std::pair<bool, std::uint64_t> worst;
  for (std::size_t i = 0; i < worker_.definition.stores.size(); ++i) {
    const Shard& shard = worker_.clp.partition[static_cast<StoreId>(i)];
    const std::pair harm(!shard.spec.deferred, shard.contention.rollbacks);
    if (harm.second == 0 || harm < worst) continue;
    worst = harm;
    cause = static_cast<StoreId>(i);
  }
  return cause;
}

// The speculation of a chain is all wrong, and its long logs would slow down every access. So it is
// undone at once.
void TurnTaking::SetPhases(PhaseSet phases) {
  const PhaseSet before = std::exchange(turn_.phases, phases);
  if ((phases.bits & ~before.bits) == 0) return;
  scheduler_.RollBackAllAfter(scheduler_.LastLike(scheduler_.gvt().key));
  told_.reset();
  cause_ = LikeliestCause();
}

void TurnTaking::OnKey(const Packet& packet) {
  told_by_.at(Raw(packet.origin)) = LoadAs<Key>(Reader(packet.payload()).Take(sizeof(Key)).data());
  turn_.until = scheduler_.LastLike(*std::min_element(told_by_.begin(), told_by_.end()));
}

// The key goes in the same batch as the worker's writes, and after them.
void TurnTaking::TellOthers(const Key& least) {
  if (std::exchange(told_, least) != least)
    worker_.messenger.SendToAllOthers(PacketType::kLeastKey, BytesOf(least));
}

void TurnTaking::CountWait() {
  worker_.mechanisms.Count(Mechanism::kKeyOrder);
  ++worker_.counters.turns;
  if (cause_) ++worker_.clp.partition[*cause_].contention.waits;
}

bool TurnTaking::EndStep(const Progress& step, Time limit) {
  TellOthers(scheduler_.LeastPending());
  const Key next = scheduler_.next_key();
  const bool waits = step.idle && next.time <= limit && turn_.Excludes(next);
  if (waits && step.taken > 0) CountWait();
  return waits;
}

}  // namespace pdesmas::detail
