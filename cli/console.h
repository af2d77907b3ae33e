#pragma once

#include <memory>

#include "engine/output/outcome.h"
#include "study/batch/batch.h"
#include "study/config/run_config.h"

namespace spdlog {
class logger;  // NOLINT(readability-identifier-naming)
}  // namespace spdlog

namespace pdesmas::detail {

// Tells child ranks, through the environment, that standard error is a terminal. Call it before
// starting mpirun, whose ranks see only a pipe.
void PassOnTerminal();

// What runs show on standard error: the model's log lines and, on a terminal, a progress line.
class Console final : public RunObserver, public BatchObserver {
 public:
  Console(const RunConfig& config, bool speaks);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() override;

  void OnSample(Time time, std::span<const double> observables) override;
  void OnLogLine(Time time, AgentId agent, std::string_view line) override;
  void OnWarning(const std::string& text) override { Warn(text); }
  void OnProgress(Time gvt, std::uint64_t cycles, Seconds elapsed) override;
  void OnRun(const std::string& name, const Recording& recording, std::uint64_t done,
             std::uint64_t expected) override;
  void Warn(const std::string& text) override;
  // For `verify`. With no terminal, a long verification logs each run as it comes to it.
  void OnVerifying(const std::string& run, Time reached);
  void ClearProgress();

 private:
  bool ProgressIsDue(Seconds elapsed);

  std::unique_ptr<spdlog::logger> log_;
  Stopwatch stopwatch_;
  Time until_;
  bool shows_progress_;
  bool progress_shown_ = false;
  Seconds next_progress_;
  std::string logged_run_;
};

}  // namespace pdesmas::detail
