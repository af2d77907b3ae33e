#pragma once

#include <memory>

#include "alp/agents/agent_table.h"
#include "alp/state_saving/state_saving.h"
#include "alp/state_saving/state_size.h"
#include "api/detail/ports.h"
#include "clp/thresholds.h"
#include "core/os/cycle_clock.h"
#include "timewarp/mechanisms.h"

namespace pdesmas::detail {

// A call of one of the model's handlers.
struct Invocation {
  const Key& key;
  KindSpec::Handler handler;
  Bytes message;
};

// Saves and restores one kind's private states by some method other than a copy before each cycle.
// StateLog saves the rest of each agent's record.
class StateSaver {
 public:
  struct Parts {
    const Model& model;
    const RecordLayout& layout;
    // The owner of the saver keeps these three up to date.
    const Key& gvt;
    const StateSize& state_size;
    const bool& short_of_memory;
    const Thresholds& thresholds;
    CycleClock& clock;
    MechanismCounts& mechanisms;
  };

  // Null for a kind that is copied.
  static std::unique_ptr<StateSaver> For(const Parts& parts, const StateSaving& saving);
  virtual ~StateSaver() = default;

  // Called before each of the model's cycles. If it returns false, StateLog copies the state for
  // that cycle instead.
  virtual bool SavesNextCycle(AgentRecord& /*agent*/) { return true; }
  virtual void Run(AgentRecord& agent, const Invocation& invocation, CyclePort& port) = 0;

  // Whether abandoning a cycle may mean running earlier ones again.
  virtual bool may_coast() const { return false; }

  // Both drop what is saved for the agent's cycles from `key` on. Undo first restores the private
  // state; Forget is for when the state has been restored from a copy, or the agent has left.
  virtual void Undo(AgentRecord& agent, const Key& key) = 0;
  virtual void Forget(AgentRecord& agent, const Key& key) = 0;
  // Frees what is saved for committed cycles. Otherwise that waits for the agent's later cycles.
  virtual void ForgetCommitted() = 0;
  // Frees all that is saved. Every cycle must have committed.
  virtual void ForgetAll() = 0;
  virtual SavingFigures figures() const { return {}; }

 protected:
  explicit StateSaver(const Parts& parts) : parts_(parts) {}

  Parts parts_;
};

// A list of steps in key order for each agent, indexed by the slot of its record.
template <class Step>
class AgentLogs {
 public:
  // If another agent had the slot before, its steps are dropped.
  std::vector<Step>& operator[](const AgentRecord& agent) {
    const std::size_t slot = agent.slot;
    if (slot >= logs_.size()) logs_.resize(slot + 1);
    if (std::exchange(logs_[slot].owner, agent.id) != agent.id) logs_[slot].steps.clear();
    return logs_[slot].steps;
  }
  std::size_t size() const { return logs_.size(); }
  bool empty() const { return logs_.empty(); }
  void clear() { logs_ = decltype(logs_)(); }

  // Calls `trim` on each list, and frees the lists that it leaves empty.
  template <class Trim>
  void TrimEach(Trim trim) {
    for (AgentLog& log : logs_) {
      trim(log.steps);
      if (log.steps.empty()) log.steps = std::vector<Step>();
    }
  }

 private:
  struct AgentLog {
    AgentId owner = kNobody;
    std::vector<Step> steps;
  };
  std::vector<AgentLog> logs_;
};

// For `verify`: runs the cycle, and throws unless the kind's undo gives back the state before it.
void RunAndCheckUndo(const Model& model, const RecordLayout& layout, AgentRecord& agent,
                     const Invocation& invocation, CyclePort& port);

}  // namespace pdesmas::detail
