#pragma once

#include <tsl/robin_map.h>

#include <utility>

#include "core/key.h"

namespace pdesmas::detail {

// Remembers the first Think of each abandoned attempt, so that the next attempt need not repeat it.
// That holds only until the agent finishes a cycle, as the Think stands for work on its state.
class ThinkLog {
 public:
  void BeginAttempt() { has_thought_ = false; }
  // Whether the running attempt has come to a Think.
  bool has_thought() const { return has_thought_; }

  // Notes a Think, and returns whether it is the attempt's first.
  bool NoteThink() { return !std::exchange(has_thought_, true); }
  bool WasRunBefore(const Key& cycle) const {
    const auto found = abandoned_.find(cycle.agent);
    return found != abandoned_.end() && found->second == cycle;
  }

  void EndAttempt(const Key& cycle, bool finished) {
    if (has_thought_ || !abandoned_.empty()) [[unlikely]]
      Update(cycle, finished);
  }

 private:
  [[gnu::noinline]] void Update(const Key& cycle, bool finished) {
    if (finished) {
      abandoned_.erase(cycle.agent);
    } else if (has_thought_) {
      abandoned_[cycle.agent] = cycle;
    }
  }

  bool has_thought_ = false;
  tsl::robin_map<AgentId, Key, IdHash> abandoned_;
};

}  // namespace pdesmas::detail
