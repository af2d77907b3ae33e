#pragma once

#include <functional>
#include <vector>

#include "engine/output/outcome.h"

namespace pdesmas::detail {

// Passes a leg's output on to the run's observer, but holds it back while the leg may be discarded.
// Lists of agents and checkpoints are too large to hold, so they end the holding.
class HeldOutput : public RunObserver {
 public:
  HeldOutput(RunObserver& next, bool holding) : next_(next), holding_(holding) {}

  void OnSample(Time time, std::span<const double> observables) override {
    if (passes()) next_.OnSample(time, observables);
    if (holding_)
      held_.emplace_back([=, this, copy = std::vector(observables.begin(), observables.end())] {
        next_.OnSample(time, copy);
      });
  }
  void OnFrame(Time time, const Frame& frame) override {
    if (passes()) next_.OnFrame(time, frame);
    if (holding_) held_.emplace_back([=, this] { next_.OnFrame(time, frame); });
  }
  void OnLogLine(Time time, AgentId agent, std::string_view line) override {
    if (passes()) next_.OnLogLine(time, agent, line);
    if (holding_)
      held_.emplace_back(
          [=, this, copy = std::string(line)] { next_.OnLogLine(time, agent, copy); });
  }
  void OnTrace(Time time, AgentId agent, const TracedCycle& cycle) override {
    if (passes()) next_.OnTrace(time, agent, cycle);
    if (holding_) held_.emplace_back([=, this] { next_.OnTrace(time, agent, cycle); });
  }
  void OnAgents(Time time, const AgentList& agents) override {
    if (Release()) next_.OnAgents(time, agents);
  }
  void OnCheckpoint(const Milestone& milestone, const Receipts& shares) override {
    if (Release()) next_.OnCheckpoint(milestone, shares);
  }
  void OnWarning(const std::string& text) override { next_.OnWarning(text); }

  bool holding() const { return holding_; }
  bool discarded() const { return discarded_; }

  // Passes on what it holds, and all later output. Returns false if that has been discarded.
  bool Release() {
    holding_ = false;
    for (const auto& call : std::exchange(held_, {})) call();
    return !discarded_;
  }

  // Drops what it holds, and all later output.
  void Discard() {
    PDESMAS_ASSERT(holding_, "output that has been passed on is final");
    held_.clear();
    holding_ = false;
    discarded_ = true;
  }

 private:
  bool passes() const { return !holding_ && !discarded_; }

  RunObserver& next_;
  bool holding_;
  bool discarded_ = false;
  std::vector<std::function<void()>> held_;
};

}  // namespace pdesmas::detail
