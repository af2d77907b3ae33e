// The default policy, which is original to pdesmas. If cycles are heavy enough to justify a
// decision for each read, it holds a read until the awaited write arrives, provided that the
// expected saving in replays exceeds the expected needless wait. If cycles are light, it acts as
// the adaptive window.
#pragma once

#include <map>

#include "throttling/window.h"
#include "throttling/writer_forecast.h"

namespace pdesmas::detail {

class Auto : public Policy {
 public:
  void OnStanding(const Standing& standing) override;
  Time Horizon() const override { return watches_ ? Time::Never() : window_.Horizon(); }
  bool WatchesAccesses() const override { return watches_; }

  Seconds Delay(const ReadAccess& read) override;
  bool Reconsiders() const override { return true; }
  void OnWrite(const WriteAccess& write) override;

 private:
  // A writer's latest write to any variable, and its last write at a different virtual time before
  // that. Both are at the start of the run until writes arrive.
  struct Writer {
    WriteAccess latest{};
    WriteAccess before{};
  };

  Window window_{Window::kAdaptive};
  bool watches_ = false;
  Time gvt_;
  Seconds cycle_{};
  ExpiringTable<VariableId, std::map<WriterId, WriterForecast>> variables_;
  std::map<WriterId, Writer> writers_;
};

}  // namespace pdesmas::detail
