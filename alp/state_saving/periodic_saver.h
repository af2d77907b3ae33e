#pragma once

#include "alp/state_saving/input_log.h"
#include "alp/state_saving/interval_tuner.h"
#include "alp/state_saving/snapshot.h"
#include "alp/state_saving/state_saver.h"

namespace pdesmas::detail {

// Periodic (infrequent) state saving. Takes a snapshot every few cycles, and logs the result of
// each read. To restore a state, it loads the last snapshot before it and re-runs the later cycles
// against that log (coasting forward). The logs are kept by agent and not in the History, so the
// cycles since an agent's last committed snapshot survive fossil collection.
//
// It also does reverse computation, which falls back on coasting forward if a cycle was cut short.
class PeriodicSaver final : public StateSaver {
 public:
  PeriodicSaver(const Parts& parts, const StateSaving& saving)
      : StateSaver(parts), saving_(saving) {}

  bool SavesNextCycle(AgentRecord& agent) override;
  void Run(AgentRecord& agent, const Invocation& invocation, CyclePort& port) override;
  void Undo(AgentRecord& agent, const Key& key) override;
  void Forget(AgentRecord& agent, const Key& key) override;
  bool may_coast() const override { return interval() > 1; }
  void ForgetCommitted() override;
  void ForgetAll() override {
    logs_.clear();
    spare_.clear();
  }
  SavingFigures figures() const override { return tuner_.figures(); }

 private:
  // One logged cycle.
  struct Step {
    Key key;
    KindSpec::Handler handler = nullptr;
    // Where the cycle's inputs begin in its segment's log.
    std::size_t start = 0;
    Memo memo{};
  };
  // A snapshot, and the cycles that have run since, of which there is at least one.
  struct Segment {
    Key key;
    Snapshot snapshot;
    std::vector<Step> steps;
    Buffer inputs;
    // Whether the last cycle ran to its end, and whether coasting through it gives the state before
    // the agent's next cycle.
    bool finished = false;
    bool can_continue = false;
  };

  std::uint32_t interval() const;
  Segment& SegmentFor(AgentRecord& agent, const Key& key);
  bool MayLog() const;
  void DropCommitted(std::vector<Segment>& segments, bool keep_last);
  void CoastTo(void* state, const Segment& segment, std::size_t step);
  void Reverse(void* state, std::vector<Segment>& segments, const Key& key);
  void Truncate(std::vector<Segment>& segments, const Key& key);
  void Recycle(Segment segment);

  StateSaving saving_;
  AgentLogs<Segment> logs_;
  // Dropped segments, kept so that their memory can be reused.
  std::vector<Segment> spare_;
  // For the results of the reads of a cycle that coasts.
  Arena reads_;
  IntervalTuner tuner_{parts_.thresholds.state_bytes_for_a_logged_byte};
  bool timed_ = false;
};

}  // namespace pdesmas::detail
