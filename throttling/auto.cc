#include "throttling/auto.h"

#include <algorithm>
#include <utility>

namespace pdesmas::detail {
namespace {

// A cycle is heavy if holding it adds no more than this share to its cost.
constexpr double kAffordableOverhead = 0.05;
// With those of the agents that wait for the replay.
constexpr double kCyclesLostInARollback = 3;
// How many cycles may run at first while GVT stands still: if writes have come, and if none has.
constexpr std::uint64_t kFirstLead = 1;
constexpr std::uint64_t kFirstLeadWithoutWrites = 6;
// After so many cycles it has shown whether the order within an instant counts.
constexpr std::uint64_t kCyclesToLearnOfOrder = 2;
// The needless wait for an announced cycle that does not write, over the cost of the rollback that
// one which does write would cause.
constexpr double kWaitOverRollback = 0.5;

}  // namespace

Auto::Auto(Parameters& options)
    : uses_announcements_(
          options.Flag("announcements", true, "use the times that writers have scheduled")) {}

void Auto::OnStanding(const Standing& standing) {
  executed_ = standing.executed;
  if (std::exchange(gvt_, standing.gvt) != standing.gvt) executed_before_gvt_ = executed_;
  cycle_ = MeanCycle(standing);
  share_replayed_ =
      static_cast<double>(standing.replayed + 1) / static_cast<double>(standing.executed + 1);
  watches_ = standing.hold_cost <= kAffordableOverhead * cycle_;
  if (!watches_) window_.OnStanding(standing);
}

// A writer has announced nothing before its first cycle, which may be long. So while GVT stands
// still, only about as many cycles may run as had run before. That soon ceases to be a limit.
bool Auto::LeadsTooFar() const {
  const std::uint64_t first = writers_.empty() ? kFirstLeadWithoutWrites : kFirstLead;
  return executed_ - executed_before_gvt_ >= first + executed_before_gvt_;
}

// Within an instant, forecasts cannot tell which cycle comes first. But cycles that end together
// lose little by going in order, so a read waits for GVT as long as a rollback is expected to cost.
Seconds Auto::DelayWithinInstant(const ReadAccess& read) {
  if (!order_counts_ && executed_ >= kCyclesToLearnOfOrder) return Seconds(0);
  std::optional<ReadAccess>& first = first_asked_.Update(read.agent);
  if (!first || first->time != read.time) first = read;
  return first->now + kCyclesLostInARollback * share_replayed_ * cycle_ - read.now;
}

bool Auto::Awaits(const ReadAccess& read, const Announcement& cycle) {
  order_counts_ |= cycle.next == read.time;
  return cycle.chance > (1 - cycle.chance) * kWaitOverRollback;
}

// A hold ends when the write arrives. So holding a read that would be premature loses nothing and
// saves a replay of its cycle, while holding one that is sound (not premature) loses the wait.
Seconds Auto::Delay(const ReadAccess& read) {
  if (uses_announcements_ && read.time <= gvt_) return DelayWithinInstant(read);
  if (uses_announcements_ && LeadsTooFar()) return Seconds(HUGE_VAL);
  const auto* forecasts = variables_.Find(read.variable);
  if (forecasts == nullptr) return Seconds(0);
  double sound = 1;
  double risks = 0;
  Seconds waits(0);
  Seconds patience(0);
  for (const auto& [writer, forecast] : *forecasts) {
    const WriterForecast::Outlook outlook =
        forecast.For(read, std::max(gvt_, writers_[writer].latest.time));
    sound *= 1 - outlook.risk;
    risks += outlook.risk;
    waits += outlook.risk * outlook.wait;
    patience = std::max(patience, outlook.patience);
  }
  return risks > 0 && (1 - sound) * cycle_ > sound * waits / risks ? patience : Seconds(0);
}

void Auto::OnWrite(const WriteAccess& write) {
  Writer& writer = writers_[write.writer];
  if (write.time != writer.latest.time) writer.before = writer.latest;
  writer.latest = write;
  const Time reached = writer.before.time < write.time ? std::max(gvt_, writer.before.time) : gvt_;
  variables_.Update(write.variable)
      .try_emplace(write.writer, writer.before)
      .first->second.Add(write, reached);
}

void Auto::OnAnnouncement(const Announcement& announcement) {
  auto* forecasts = variables_.Find(announcement.variable);
  if (forecasts == nullptr) return;
  if (const auto found = forecasts->find(announcement.writer); found != forecasts->end())
    found->second.NoteAnnounced(announcement.next, gvt_);
}

}  // namespace pdesmas::detail
