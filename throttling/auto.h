// Our own policy. Where cycles are heavy enough to be worth a decision each, it holds a read until
// the awaited write arrives, as long as the chance of saving a cycle outweighs that of waiting in
// vain. Where they are light, it is the adaptive window.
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
  // A writer's last two cycles, whatever they wrote. The start of the run stands in for the first.
  struct Writer {
    WriteAccess latest{};
    WriteAccess before{};
  };

  Window window_{Window::kAdaptive};
  bool watches_ = false;
  Time gvt_;
  Seconds cycle_{};
  ForgetfulTable<VariableId, std::map<WriterId, WriterForecast>> variables_;
  std::map<WriterId, Writer> writers_;
};

}  // namespace pdesmas::detail
