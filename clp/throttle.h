#pragma once

#include <algorithm>
#include <memory>
#include <utility>

#include "clp/reading.h"
#include "ssv/store.h"
#include "throttling/policy.h"

namespace pdesmas::detail {

// Connects a worker to its throttling Policy. It gives each accessed item a VariableId, and
// supplies the real time.
class Throttle {
 public:
  explicit Throttle(std::unique_ptr<Policy> policy)
      : policy_(std::move(policy)), reconsiders_(policy_->Reconsiders()) {}

  static VariableId NameOf(StoreId store, std::uint64_t part) {
    return VariableId{std::uint64_t{Raw(store)} << 46 | part};
  }
  static VariableId MailboxOf(AgentId agent) {
    return VariableId{Raw(agent) | std::uint64_t{1} << 63};
  }

  bool watching() const { return watching_; }
  bool reconsiders() const { return reconsiders_; }
  // The clock is read once for each slice of cycles.
  Seconds now() const { return now_; }
  void SetNow(Seconds now) { now_ = now; }

  // Tells the policy how the worker stands, and returns the new horizon.
  Time Report(const Standing& standing) {
    policy_->OnStanding(standing);
    watching_ = policy_->WatchesAccesses();
    pace_ = standing.now / std::max(static_cast<double>(standing.executed), 1.0);
    return std::max(standing.gvt, policy_->Horizon());
  }

  void ReportWrite(WorkerId origin, VariableId variable, Time time) {
    policy_->OnWrite({WriterId{Raw(origin)}, variable, time, now_});
    ++writes_;
  }
  std::uint64_t writes() const { return writes_; }

  // Single cycles are not timed: each counts as the worker's mean, waits included.
  void ReportRollback(const Key& key, std::uint64_t cycles) {
    policy_->OnRollback({key.agent, key.time, now_, static_cast<double>(cycles + 1) * pace_});
  }

  Seconds Delay(const Key& key, VariableId variable) {
    return watching_ ? policy_->Delay({key.agent, variable, key.time, now_}) : Seconds(0);
  }

  // Returns whether the read must wait, and if so notes for how long.
  [[gnu::noinline]] bool Holds(Reading& reading, VariableId variable) {
    const Seconds delay = reading.may_be_held ? Delay(reading.key, variable) : Seconds(0);
    if (!(delay > Seconds(0))) {
      policy_->OnRead({reading.key.agent, variable, reading.key.time, now_});
      return false;
    }
    reading.wait = Reading::Wait::kForThrottle;
    if (delay > reading.delay) reading.held_at = variable;
    reading.delay = std::max(reading.delay, delay);
    return true;
  }

 private:
  std::unique_ptr<Policy> policy_;
  bool reconsiders_;
  bool watching_ = false;
  Seconds now_{};
  Seconds pace_{};
  std::uint64_t writes_ = 0;
};

}  // namespace pdesmas::detail
