#pragma once

#include <map>

#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

// Computes, for a worker of a conservative engine, a lower bound on the times of the messages that
// it will send to other workers.
class LookaheadCalculator final : public EventList::Listener {
 public:
  // Must be constructed before the worker has any event.
  explicit LookaheadCalculator(WorkerState& worker);
  LookaheadCalculator(const LookaheadCalculator&) = delete;
  LookaheadCalculator& operator=(const LookaheadCalculator&) = delete;
  ~LookaheadCalculator() override { worker_.event_list.SetListener(nullptr); }

  // The lower bound, given that no message from another worker is before `input`.
  Time EarliestOutput(Time input);

  bool follows_events() const { return follows_events_; }
  void OnAdded(const Event& event) override { PendingOf(event).emplace(event.key, event); }
  void OnRun(const Event& event) { PendingOf(event).erase(event.key); }
  // The events up to `limit` that no other can precede at their component, in an order in which
  // they may run.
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
  // All of the model's components, and the indices of those on this worker.
  std::vector<Component> components_{topology_.nodes.size()};
  std::vector<std::uint32_t> locals_;
};

}  // namespace pdesmas::detail
