#pragma once

#include <exception>
#include <optional>

#include "core/errors.h"
#include "engine/output/outcome.h"
#include "engine/output/progress_curve.h"

namespace pdesmas::detail {

// All that one run puts out, kept until its turn comes and ready to travel between ranks. A sweep's
// log stores it by the names of its members, and of theirs.
struct Recording {
  struct Sample {
    Time time;
    std::vector<double> observables;
    PDESMAS_FIELDS(time, observables)
  };
  struct Line {
    Time time;
    AgentId agent{};
    std::string text;
    PDESMAS_FIELDS(time, agent, text)
  };

  std::vector<Sample> samples{};
  std::vector<Line> lines{};
  std::vector<std::pair<Time, AgentList>> lists{};
  std::vector<std::pair<Time, Frame>> frames{};
  ProgressCurve progress{};
  Outcome outcome{};
  // If it is set, only the log lines count.
  std::optional<std::string> failure{};
  PDESMAS_FIELDS(samples, lines, lists, frames, progress, outcome, failure)
};

class Recorder : public RunObserver {
 public:
  explicit Recorder(bool keeps_lines) : keeps_lines_(keeps_lines) {}

  void OnSample(Time time, std::span<const double> observables) override {
    recording_.samples.push_back({time, {observables.begin(), observables.end()}});
  }
  void OnAgents(Time time, const AgentList& agents) override {
    recording_.lists.emplace_back(time, agents);
  }
  void OnFrame(Time time, const Frame& frame) override {
    recording_.frames.emplace_back(time, frame);
  }
  void OnLogLine(Time time, AgentId agent, std::string_view line) override {
    if (keeps_lines_) recording_.lines.push_back({time, agent, std::string(line)});
  }
  void OnProgress(Time gvt, std::uint64_t /*cycles*/, Seconds elapsed) override {
    recording_.progress.Add(elapsed, gvt);
  }

  // Hands over the recording, with the outcome that `finish` returns or the failure that it throws.
  template <class Finish>
  Recording Close(Finish finish) {
    try {
      recording_.outcome = finish();
    } catch (const std::exception& error) {
      recording_ = {.lines = std::move(recording_.lines), .failure = CauseOf(error)};
    }
    return std::exchange(recording_, {});
  }

 private:
  bool keeps_lines_;
  Recording recording_;
};

}  // namespace pdesmas::detail
