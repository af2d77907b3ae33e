#pragma once

#include <algorithm>
#include <memory>
#include <utility>

#include "clp/reading.h"
#include "ssv/store.h"
#include "throttling/announcements.h"

namespace pdesmas::detail {

// Connects a worker to its throttling Policy. It gives each accessed item a VariableId, and
// supplies the real time.
class Throttle {
 public:
  explicit Throttle(std::unique_ptr<Policy> policy)
      : policy_(std::move(policy)),
        reconsiders_(policy_->Reconsiders()),
        uses_announcements_(policy_->UsesAnnouncements()) {}

  static VariableId NameOf(StoreId store, std::uint64_t part) {
    return VariableId{std::uint64_t{Raw(store)} << 46 | part};
  }
  static VariableId MailboxOf(AgentId agent) {
    return VariableId{Raw(agent) | std::uint64_t{1} << 63};
  }

  bool watching() const { return watching_; }
  bool reconsiders() const { return reconsiders_; }
  // Whether this worker makes announcements, and takes note of them.
  bool announcing() const { return announcing_; }
  // It grows whenever something happens that may end a hold early.
  std::uint64_t news() const { return news_; }
  // The clock is read once for each slice of cycles.
  Seconds now() const { return now_; }
  void SetNow(Seconds now) { now_ = now; }

  // Tells the policy how the worker stands, and returns the new horizon.
  Time Report(const Standing& standing) {
    policy_->OnStanding(standing);
    watching_ = policy_->WatchesAccesses();
    announcing_ = watching_ && uses_announcements_;
    news_ += uses_announcements_ ? 1 : 0;
    pace_ = standing.now / std::max(static_cast<double>(standing.executed), 1.0);
    return std::max(standing.gvt, policy_->Horizon());
  }

  void ReportWrite(WorkerId origin, VariableId variable, Time time) {
    policy_->OnWrite({WriterId{Raw(origin)}, variable, time, now_});
    news_ += reconsiders_ ? 1 : 0;
  }

  // Takes the writes of this worker's agents too.
  void NoteWriteForAnnouncements(VariableId variable, const Key& write) {
    announcements_.NoteWrite(variable, write);
    ++news_;
  }
  void ReportAnnouncement(WorkerId origin, VariableId variable, const Key& write) {
    if (const auto added = announcements_.Add(WriterId{Raw(origin)}, variable, write, now_))
      policy_->OnAnnouncement(*added);
  }
  // `last_safe` is the last key that counts as being at GVT.
  void NoteGvt(const Key& gvt, const Key& last_safe) {
    announcements_.NoteGvt(gvt);
    news_ += uses_announcements_ || gvt.time != last_safe_.time ? 1 : 0;
    last_safe_ = last_safe;
  }
  bool MayDelay(const Key& key) const {
    return announcing_ ? last_safe_ < key : last_safe_.time < key.time;
  }

  // Single cycles are not timed: each counts as the worker's mean, waits included.
  void ReportRollback(const Key& key, std::uint64_t cycles) {
    policy_->OnRollback({key.agent, key.time, now_, static_cast<double>(cycles + 1) * pace_});
  }

  Seconds Delay(const Key& key, VariableId variable) {
    return watching_ ? policy_->Delay({key.agent, variable, key.time, now_}) : Seconds(0);
  }

  bool AwaitsAnnouncedCycle(const Key& key, VariableId variable) {
    return announcing_ &&
           announcements_.AreAwaited(*policy_, {key.agent, variable, key.time, now_}, key);
  }

  // Returns whether the read must wait, and if so notes for what.
  [[gnu::noinline]] bool Holds(Reading& reading, VariableId variable) {
    if (reading.wait == Reading::Wait::kForAnnouncedCycle) return true;
    if (reading.may_await && AwaitsAnnouncedCycle(reading.key, variable)) {
      reading.wait = Reading::Wait::kForAnnouncedCycle;
      reading.held_at = variable;
      return true;
    }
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
  bool uses_announcements_;
  bool watching_ = false;
  bool announcing_ = false;
  Seconds now_{};
  Seconds pace_{};
  std::uint64_t news_ = 0;
  Key last_safe_ = Key::EndOf(Time(0));
  Announcements announcements_;
};

}  // namespace pdesmas::detail
