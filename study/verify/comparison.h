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

// A fingerprint of each cycle and sample of one run, in order.
class Reference final : public RunObserver {
 public:
  struct Mark {
    Time time;
    AgentId agent;
    std::uint64_t fingerprint;
    bool operator==(const Mark&) const = default;
  };

  void OnTrace(Time time, AgentId agent, const TracedCycle& cycle) override {
    cycles.push_back({time, agent, cycle.fingerprint});
  }
  void OnSample(Time time, std::span<const double> observables) override;

  std::deque<Mark> cycles;
  std::deque<Mark> samples;
  Time until;
  Outcome outcome;
};

// Calls `run` with an observer that ends it at the first cycle that differs from the reference.
std::optional<Divergence> Compare(const Reference& reference,
                                  const std::function<Outcome(RunObserver&)>& run);

}  // namespace pdesmas::detail
