#pragma once

#include <tsl/robin_map.h>

#include "alp/cycle/cycle.h"

namespace pdesmas::detail {

// Runs one event, and lists all its effects as packets, which can be cancelled or compared. It
// serves Time Warp, and any run that is traced.
class UndoableCycle final : public Cycle {
 public:
  UndoableCycle(const Parts& parts, Tracing tracing);

  // Returns whether the model's code ran. If `reading.wait` is set afterwards, the attempt was
  // abandoned. If the model throws, a failure is added to the effects.
  bool Run(AgentRecord& running, const Event& event, Bytes payload, Reading& reading);
  // Like Run, but `saver` calls the model's handler, so that it can undo the call later.
  bool RunThrough(StateSaver& saver, AgentRecord& running, const Event& event, Bytes payload,
                  Reading& reading);

  // The effects of the cycle that ran last. A replay posts nothing as it runs, because lazy
  // cancellation must compare it with its earlier run. A first run posts its local events and its
  // own entry at once.
  Effects& effects() { return effects_; }
  // Whether that cycle got as far as a Think, which a next attempt will not repeat.
  bool has_thought() const { return has_thought_; }
  // For an attempt that is abandoned before it starts.
  void Skip() {
    effects_.clear();
    has_thought_ = false;
  }

 private:
  void Wake(When when, TimerId timer) override;
  void Think(double microseconds) override;
  void UpdateThinks(bool finished);

  // Nearly every cycle is "usual": a first run of one of the model's handlers, with no tracer and
  // no `think_us`. That case is compiled separately, without the checks that the others need.
  template <bool kUsual>
  void RunAs(AgentRecord& running, const Event& event, Bytes payload, Reading& reading);
  bool RunUnusual(AgentRecord& running, const Event& event, Bytes payload, Reading& reading);
  void Dispatch(Action action, Bytes payload);
  void Invoke(const Invocation& invocation);
  void BeBorn(Bytes birth_record);
  void EmitOwnEntry(Action action);
  void EmitMove(StoreId store, Move move);

  bool plain_;
  StateSaver* saver_ = nullptr;
  bool has_thought_ = false;
  // By agent: the cycle whose first Think an abandoned attempt has run, so that the next attempt
  // need not repeat it. That holds only until the agent finishes a cycle, as the Think stands for
  // work on its state.
  tsl::robin_map<AgentId, Key, IdHash> thinks_;
};

}  // namespace pdesmas::detail
