#pragma once

#include <optional>
#include <vector>

#include "alp/scheduler/scheduler.h"

namespace pdesmas::detail {

// One worker's part in running some phases in key order. Each worker tells the others its least
// pending key, and runs only the events before all of theirs.
//
// Unlike a null message, that key promises nothing: it falls again if the worker gets an earlier
// event. The cycles keep their history as usual, so a wrong turn only causes a rollback.
class TurnTaking {
 public:
  TurnTaking(WorkerState& worker, Scheduler& scheduler);

  // Call on each broadcast, before the worker votes.
  void SetPhases(PhaseSet phases);
  void OnKey(const Packet& packet);

  bool active() const { return !turn_.phases.empty(); }
  bool GovernsNextEvent() {
    return active() && turn_.phases.contains(scheduler_.next_key().phase());
  }
  const Turn& turn() const { return turn_; }

  // Call after each step while it is active. Returns whether the worker must wait for its turn.
  bool EndStep(const Progress& step, Time limit);

 private:
  std::optional<StoreId> LikeliestCause() const;
  void TellOthers(const Key& least);
  void CountWait();

  WorkerState& worker_;
  Scheduler& scheduler_;
  Turn turn_;
  // By worker.
  std::vector<Key> told_by_;
  std::optional<Key> told_;
  // The store that had caused the most rollbacks when key order last began. It is taken to be the
  // cause of the waits.
  std::optional<StoreId> cause_;
};

}  // namespace pdesmas::detail
