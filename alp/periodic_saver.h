#pragma once

#include "alp/interval_tuner.h"
#include "alp/snapshot.h"
#include "alp/state_saver.h"
#include "alp/tape.h"

namespace pdesmas::detail {

// Takes a snapshot now and then, and tapes what each cycle reads. To undo, it goes back to a
// snapshot and coasts forward from there, on the tapes and in silence. Steps go with their agent
// and not with the history, so those since its last committed snapshot outlive fossil collection.
//
// It also serves reversal, which needs the same for a cycle that was cut short.
class PeriodicSaver final : public StateSaver {
 public:
  PeriodicSaver(const Model& model, const RecordLayout& layout, const StateSaving& saving,
                const Key& gvt);

  bool Takes(AgentRecord& agent) override;
  void Run(AgentRecord& agent, const Invocation& invocation, CyclePort& port) override;
  void Undo(AgentRecord& agent, const Key& key) override;
  void Forget(AgentRecord& agent, const Key& key) override;
  bool may_coast() const override { return interval() > 1; }
  void ForgetAll() override { trails_.clear(); }
  SavingFigures figures() const override { return tuner_.figures(); }

 private:
  struct Step {
    Key key;
    KindSpec::Handler handler = nullptr;
    // Of the state before it, and how many steps back the latest one is.
    Snapshot snapshot{};
    std::uint32_t since_snapshot = 0;
    // Whether it ran to its end, and whether coasting through it gives the state before the next.
    bool finished = false;
    bool leads_on = false;
    Buffer tape{};
    Memo memo{};
  };

  std::uint32_t interval() const;
  Step& AddStep(AgentRecord& agent, const Invocation& invocation);
  void DropCommitted(std::vector<Step>& steps) const;
  void CoastTo(void* state, std::span<const Step> steps);

  const Model& model_;
  const RecordLayout& layout_;
  StateSaving saving_;
  const Key& gvt_;
  Trails<Step> trails_;
  IntervalTuner tuner_;
  bool timed_ = false;
};

}  // namespace pdesmas::detail
