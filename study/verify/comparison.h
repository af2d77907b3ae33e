#pragma once

#include <deque>
#include <optional>

#include "engine/output/outcome.h"

namespace pdesmas::detail {

// Where a run first differs from the reference.
struct Divergence {
  Time time;
  // None if all cycles agree, and only the samples or the final state differ.
  std::optional<AgentId> agent{};
  // The error message, if the run diverged by throwing.
  std::string failure{};
};

// Hears how far a run has come. Returns whether the run may go on.
using OnVerifying = std::function<bool(Time reached)>;

// A fingerprint of each cycle and sample of one run, in order.
class Reference final : public RunObserver {
 public:
  struct Mark {
    Time time;
    AgentId agent;
    std::uint64_t fingerprint;
    bool operator==(const Mark&) const = default;
  };

  explicit Reference(OnVerifying on_progress = nullptr) : on_progress_(std::move(on_progress)) {}

  void OnProgress(Time gvt, std::uint64_t /*cycles*/, Seconds /*elapsed*/) override {
    if (on_progress_) on_progress_(gvt);
  }
  void OnTrace(Time time, AgentId agent, const TracedCycle& cycle) override {
    cycles.push_back({time, agent, cycle.fingerprint});
  }
  void OnSample(Time time, std::span<const double> observables) override;

  std::deque<Mark> cycles;
  std::deque<Mark> samples;
  Time until;
  Outcome outcome;

 private:
  OnVerifying on_progress_;
};

struct Comparison {
  std::optional<Divergence> divergence;
  // If the run was cut short, the time before which it agrees with the reference.
  std::optional<Time> cut_at{};
};

// Calls `run` with an observer that ends it at the first cycle that differs from the reference.
// A run that is not `traced` is compared by its samples and its digest alone.
Comparison Compare(const Reference& reference, const std::function<Outcome(RunObserver&)>& run,
                   const OnVerifying& on_progress, bool traced = true);

}  // namespace pdesmas::detail
