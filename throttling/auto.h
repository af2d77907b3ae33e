// The default policy, which is original to pdesmas. If cycles are heavy enough to justify a
// decision for each read, it holds a read until the awaited write arrives, provided that the
// expected saving in replays exceeds the expected needless wait. It knows of that write from an
// announcement or from a forecast. If cycles are light, it acts as the adaptive window.
#pragma once

#include <map>
#include <optional>

#include "throttling/window.h"
#include "throttling/writer_forecast.h"

namespace pdesmas::detail {

class Auto : public Policy {
 public:
  Auto() = default;
  explicit Auto(Parameters& options);

  void OnStanding(const Standing& standing) override;
  Time Horizon() const override { return watches_ ? Time::Never() : window_.Horizon(); }
  bool WatchesAccesses() const override { return watches_; }

  Seconds Delay(const ReadAccess& read) override;
  bool Reconsiders() const override { return true; }
  void OnWrite(const WriteAccess& write) override;

  bool UsesAnnouncements() const override { return uses_announcements_; }
  void OnAnnouncement(const Announcement& announcement) override;
  bool Awaits(const ReadAccess& read, const Announcement& cycle) override;

 private:
  // A writer's latest write to any variable, and its last write at a different virtual time before
  // that. Both are at the start of the run until writes arrive.
  struct Writer {
    WriteAccess latest{};
    WriteAccess before{};
  };

  Seconds DelayWithinInstant(const ReadAccess& read);
  bool LeadsTooFar() const;

  bool uses_announcements_ = true;
  Window window_{Window::kAdaptive};
  bool watches_ = false;
  Time gvt_;
  std::uint64_t executed_ = 0;
  std::uint64_t executed_before_gvt_ = 0;
  Seconds cycle_{};
  double share_replayed_ = 0;
  // Whether a read has had to see a write of its own instant, which it never does if writes are
  // deferred.
  bool order_counts_ = false;
  // Each agent's first read in the instant of GVT.
  ExpiringTable<AgentId, std::optional<ReadAccess>> first_asked_;
  ExpiringTable<VariableId, std::map<WriterId, WriterForecast>> variables_;
  std::map<WriterId, Writer> writers_;
};

}  // namespace pdesmas::detail
