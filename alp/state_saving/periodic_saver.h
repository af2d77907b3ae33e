#pragma once

#include "alp/state_saving/input_log.h"
#include "alp/state_saving/interval_tuner.h"
#include "alp/state_saving/snapshot.h"
#include "alp/state_saving/state_saver.h"

namespace pdesmas::detail {

// Takes a snapshot now and then, and tapes what each cycle reads. To undo, it goes back to a
// snapshot and coasts forward from there, on the tapes and in silence. Steps go with their agent
// and not with the history, so those since its last committed snapshot outlive fossil collection.
//
// It also serves reversal, which needs the same for a cycle that was cut short.
class PeriodicSaver final : public StateSaver {
 public:
  PeriodicSaver(const Parts& parts, const StateSaving& saving);

  bool Takes(AgentRecord& agent) override;
  void Run(AgentRecord& agent, const Invocation& invocation, CyclePort& port) override;
  void Undo(AgentRecord& agent, const Key& key) override;
  void Forget(AgentRecord& agent, const Key& key) override;
  bool may_coast() const override { return interval() > 1; }
  void ForgetAll() override {
    logs_.clear();
    spare_.clear();
  }
  SavingFigures figures() const override { return tuner_.figures(); }

 private:
  struct Step {
    Key key;
    KindSpec::Handler handler = nullptr;
    // Where its part of the tape begins.
    std::size_t start = 0;
    Memo memo{};
  };
  // A snapshot, and the cycles that have run since, of which there is at least one.
  struct Segment {
    Key key;
    Snapshot snapshot;
    std::vector<Step> steps;
    Buffer inputs;
    // Whether the last ran to its end, and whether coasting through it gives the state before the
    // agent's next cycle.
    bool finished = false;
    bool can_continue = false;
  };

  std::uint32_t interval() const;
  Segment& SegmentFor(AgentRecord& agent, const Key& key);
  void DropCommitted(std::vector<Segment>& segments);
  void CoastTo(void* state, const Segment& segment, std::size_t step);
  void Reverse(void* state, std::vector<Segment>& segments, const Key& key);
  void Truncate(std::vector<Segment>& segments, const Key& key);
  void Recycle(Segment segment);

  const Model& model_;
  const RecordLayout& layout_;
  StateSaving saving_;
  const Key& gvt_;
  CycleClock& clock_;
  MechanismCounts& mechanisms_;
  AgentLogs<Segment> logs_;
  // Their memory is used again.
  std::vector<Segment> spare_;
  IntervalTuner tuner_;
  bool timed_ = false;
};

}  // namespace pdesmas::detail
