#pragma once

#include <algorithm>
#include <memory>

#include "clp/reading.h"
#include "ssv/store.h"
#include "throttling/policy.h"

namespace pdesmas::detail {

// A worker's side of the delay API: it names what is accessed and supplies the real time.
class Throttle {
 public:
  explicit Throttle(std::unique_ptr<Policy> policy)
      : policy_(std::move(policy)), watching_(policy_->WatchesAccesses()) {}

  static VariableId NameOf(StoreId store, std::uint64_t part) {
    return VariableId{std::uint64_t{Raw(store)} << 46 | part};
  }
  static VariableId MailboxOf(AgentId agent) {
    return VariableId{Raw(agent) | std::uint64_t{1} << 63};
  }

  Policy& policy() { return *policy_; }
  bool watching() const { return watching_; }
  // The clock is read once for each slice of cycles.
  Seconds now() const { return now_; }
  void SetNow(Seconds now) { now_ = now; }

  Access AccessOf(const Key& key, VariableId variable) const {
    return {key.agent, variable, key.time, now_};
  }

  // Returns whether the read must wait, and if so notes for how long.
  bool Holds(Reading& reading, VariableId variable) {
    const Access read = AccessOf(reading.key, variable);
    const Seconds delay = reading.may_be_held ? policy_->Delay(read) : Seconds(0);
    if (delay > Seconds(0)) {
      reading.wait = Reading::Wait::kForThrottle;
      reading.delay = std::max(reading.delay, delay);
      return true;
    }
    policy_->OnRead(read);
    return false;
  }

 private:
  std::unique_ptr<Policy> policy_;
  bool watching_;
  Seconds now_{};
};

}  // namespace pdesmas::detail
