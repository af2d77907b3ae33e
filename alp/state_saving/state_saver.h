#pragma once

#include <memory>

#include "alp/agents/agent_table.h"
#include "alp/state_saving/state_saving.h"
#include "api/detail/ports.h"
#include "core/os/cycle_clock.h"
#include "timewarp/mechanisms.h"

namespace pdesmas::detail {

// A call of one of the model's handlers.
struct Invocation {
  const Key& key;
  KindSpec::Handler handler;
  Bytes message;
};

// Keeps the means to put one kind's private states back, other than a copy for each cycle. The
// journal keeps the rest of each record.
class StateSaver {
 public:
  struct Parts {
    const Model& model;
    const RecordLayout& layout;
    // The owner of the saver keeps it up to date.
    const Key& gvt;
    CycleClock& clock;
    MechanismCounts& mechanisms;
  };

  // Null for a kind that is copied.
  static std::unique_ptr<StateSaver> For(const Parts& parts, const StateSaving& saving);
  virtual ~StateSaver() = default;

  // Before each of the model's cycles. False leaves that one to be copied after all.
  virtual bool Takes(AgentRecord& /*agent*/) { return true; }
  virtual void Run(AgentRecord& agent, const Invocation& invocation, CyclePort& port) = 0;

  // Whether abandoning a cycle may mean running earlier ones again.
  virtual bool may_coast() const { return false; }

  // Both forget the agent's cycles from `key` on: the first undoes them, and the second follows a
  // copy that has.
  virtual void Undo(AgentRecord& agent, const Key& key) = 0;
  virtual void Forget(AgentRecord& agent, const Key& key) = 0;
  // Every cycle is committed.
  virtual void ForgetAll() = 0;
  virtual SavingFigures figures() const { return {}; }
};

// Each agent's steps, in key order and by the slot of its record.
template <class Step>
class AgentLogs {
 public:
  // Those of an agent that has left the slot are dropped.
  std::vector<Step>& operator[](const AgentRecord& agent) {
    const std::size_t slot = agent.head.address.slot;
    if (slot >= logs_.size()) logs_.resize(slot + 1);
    if (std::exchange(logs_[slot].owner, agent.head.id) != agent.head.id) logs_[slot].steps.clear();
    return logs_[slot].steps;
  }
  void clear() { logs_ = decltype(logs_)(); }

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
