#pragma once

#include <exception>
#include <optional>

#include "core/errors.h"
#include "engine/output/outcome.h"
#include "engine/output/progress_curve.h"

namespace pdesmas::detail {

// All the output of one run, in a form that can be sent between ranks and kept until the earlier
// runs have been written. RunLog stores it by member name, at every level, so no member may be
// renamed.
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

  // Of all the runs at one point of a sweep together.
  struct PointCosts {
    Seconds wall{};
    std::uint64_t committed = 0;
    std::uint64_t bytes_sent = 0;
    PDESMAS_FIELDS(wall, committed, bytes_sent)
  };

  std::vector<Sample> samples{};
  std::vector<Line> lines{};
  std::vector<std::pair<Time, AgentList>> lists{};
  std::vector<std::pair<Time, Frame>> frames{};
  ProgressCurve progress{};
  Outcome outcome{};
  // If the run failed, its error. The other members are then empty, except for `samples` and
  // `lines`.
  std::optional<std::string> failure{};
  // Only if the run's point has been timed.
  PointCosts point{};
  PDESMAS_FIELDS(samples, lines, lists, frames, progress, outcome, failure, point)
};

// Collects a run's output into a Recording.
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
      Recording failed;
      failed.samples = std::move(recording_.samples);
      failed.lines = std::exchange(recording_, {}).lines;
      failed.failure = CauseOf(error);
      return failed;
    }
    return std::exchange(recording_, {});
  }

 private:
  bool keeps_lines_;
  Recording recording_;
};

}  // namespace pdesmas::detail
