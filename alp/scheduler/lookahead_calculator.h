#pragma once

#include <map>

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

// For a worker of a conservative engine: tells how soon it may next send to another worker.
class LookaheadCalculator final : public EventList::Listener {
 public:
  // Before the worker has any event.
  explicit LookaheadCalculator(WorkerState& worker);
  LookaheadCalculator(const LookaheadCalculator&) = delete;
  LookaheadCalculator& operator=(const LookaheadCalculator&) = delete;
  ~LookaheadCalculator() override { worker_.event_list.SetListener(nullptr); }

  // If no message from another worker is before `input`.
  Time EarliestOutput(Time input);

  bool follows_events() const { return follows_events_; }
  void OnAdded(const Event& event) override { PendingOf(event).emplace(event.key, event); }
  void OnRun(const Event& event) { PendingOf(event).erase(event.key); }
  // Events up to `limit` that no other can come before, in an order in which they may run.
  std::vector<Event> Forwardable(Time limit) const;

 private:
  struct Component {
    bool local = false;
    bool has_remote_input = false;
    bool has_remote_output = false;
    std::map<Key, Event> pending;
  };

  std::map<Key, Event>& PendingOf(const Event& event) {
    return components_[Raw(event.key.agent)].pending;
  }
  bool IsLocal(std::uint32_t node) const { return components_[node].local; }
  Time OutputOf(std::uint32_t node, Time arrival) const;

  WorkerState& worker_;
  const Topology& topology_ = worker_.definition.topology;
  Prediction prediction_ = worker_.plan.prediction;
  bool follows_events_ = !topology_.nodes.empty() && prediction_ != Prediction::kLocal;
  // All of the model's, and the numbers of this worker's.
  std::vector<Component> components_{topology_.nodes.size()};
  std::vector<std::uint32_t> locals_;
};

}  // namespace pdesmas::detail
