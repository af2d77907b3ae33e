#include "cli/console.h"

#include <spdlog/fmt/fmt.h>
#include <spdlog/fmt/ranges.h>
#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "core/text.h"
#include "study/results/summary.h"

namespace pdesmas::detail {
namespace {

constexpr const char* kTerminalVariable = "PDESMAS_ON_TERMINAL";
constexpr Seconds kProgressInterval{0.2};
constexpr Seconds kLongVerification{2};
constexpr const char* kEraseLine = "\r\x1b[K";

std::string ClockTime(double seconds) {
  const auto whole = static_cast<std::int64_t>(std::min(seconds + 1, 1e12));
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

// Unlike fmt::print, it does not throw if the terminal has gone.
template <class... Arguments>
void ShowProgress(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
  std::fputs((kEraseLine + fmt::format(format, std::forward<Arguments>(arguments)...)).c_str(),
             stderr);
}

bool ErrorsGoToTerminal() {
  return isatty(STDERR_FILENO) != 0 || std::getenv(kTerminalVariable) != nullptr;
}

}  // namespace

void PassOnTerminal() {
  if (ErrorsGoToTerminal()) setenv(kTerminalVariable, "1", 1);
}

Console::Console(const RunConfig& config, bool speaks)
    : log_(std::make_unique<spdlog::logger>(config.model_name,
                                            std::make_shared<spdlog::sinks::stderr_sink_st>())),
      until_(config.settings.until),
      shows_progress_(speaks && ErrorsGoToTerminal()),
      next_progress_(kProgressInterval) {
  log_->set_pattern("[%n] [%l] %v");
  log_->set_level(speaks ? spdlog::level::from_str(config.log_level) : spdlog::level::off);
  for (const Declared& parameter : config.model->declared_parameters()) {
    log_->debug("{} = {}", parameter.name, Printable(FormatValue(parameter.value)));
  }
}

Console::~Console() { ClearProgress(); }

void Console::OnSample(Time time, std::span<const double> observables) {
  if (!log_->should_log(spdlog::level::debug)) return;
  ClearProgress();
  log_->debug("time {}, sample: {}", FormatNumber(time.value), fmt::join(observables, ", "));
}

void Console::OnLogLine(Time time, AgentId agent, std::string_view line) {
  ClearProgress();
  log_->info("time {}, agent {}: {}", FormatNumber(time.value), Raw(agent), Printable(line));
}

void Console::Warn(const std::string& text) {
  ClearProgress();
  log_->warn("{}", Printable(text));
}

bool Console::ProgressIsDue(Seconds elapsed) {
  if (!shows_progress_ || elapsed < next_progress_) return false;
  next_progress_ = elapsed + kProgressInterval;
  progress_shown_ = true;
  return true;
}

void Console::OnRun(const std::string& name, const Recording& recording, std::uint64_t done,
                    std::uint64_t expected) {
  if (!recording.lines.empty()) ClearProgress();
  for (const auto& [time, agent, text] : recording.lines)
    log_->info("{}, time {}, agent {}: {}", Printable(name), FormatNumber(time.value), Raw(agent),
               Printable(text));
  const Seconds elapsed = stopwatch_.Elapsed();
  if (!ProgressIsDue(elapsed)) return;
  ShowProgress("{} of {} runs, {} left", done, expected,
               ClockTime(elapsed.count() * static_cast<double>(expected - done) /
                         static_cast<double>(done)));
}

void Console::OnProgress(Time gvt, std::uint64_t cycles, Seconds elapsed) {
  if (!ProgressIsDue(elapsed)) return;
  const double done = until_.value > 0 ? gvt.value / until_.value : 0;
  ShowProgress("GVT {:.6g} of {} ({:.0f}%), cycles {}/s, {} left", gvt.value,
               FormatNumber(until_.value), 100 * done,
               Abbreviated(static_cast<double>(cycles) / elapsed.count()),
               done > 0 ? ClockTime(elapsed.count() * (1 - done) / done) : "?");
}

void Console::OnVerifying(const std::string& run, Time reached) {
  const Seconds elapsed = stopwatch_.Elapsed();
  if (ProgressIsDue(elapsed)) {
    ShowProgress("{}: time {:.6g} of {}", run, reached.value, FormatNumber(until_.value));
  } else if (!shows_progress_ && elapsed > kLongVerification && run != logged_run_) {
    logged_run_ = run;
    log_->info("after {:.0f} s: {}", elapsed.count(), run);
  }
}

void Console::ClearProgress() {
  if (std::exchange(progress_shown_, false)) std::fputs(kEraseLine, stderr);
}

}  // namespace pdesmas::detail
