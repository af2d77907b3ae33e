#pragma once

#include <tsl/robin_map.h>

#include "core/assertion.h"
#include "core/key.h"

namespace pdesmas::detail {

// Asserts that no straggler comes before a cycle of its agent that left no history, and so cannot
// be rolled back. StateLog asserts the order of the other cycles. In a build without assertions
// this class does nothing.
class KeyCheck {
 public:
  void OnRun(const Key& key) const {
    PDESMAS_ASSERT(!last_final_.contains(key.agent) || last_final_.at(key.agent) < key,
                   "an agent's keys rise");
  }
  void OnRunWithoutHistory(const Key& key, bool agent_is_gone) {
    if constexpr (!kAssertions) return;
    OnRun(key);
    if (agent_is_gone) {
      last_final_.erase(key.agent);
    } else {
      last_final_[key.agent] = key;
    }
  }

 private:
  tsl::robin_map<AgentId, Key, IdHash> last_final_;
};

}  // namespace pdesmas::detail
