#pragma once

#include <optional>

#include "engine/balance/load_monitor.h"

namespace pdesmas::detail {

// Worker 0's judge of whether to move the cuts and the variables. It expects an imbalance to last
// as long again as the territories have stood, and changes them if that would repay the move.
class Balancer {
 public:
  // How the run stands at a wave.
  struct Moment {
    Seconds now{};
    Time gvt;
    std::uint64_t cycles = 0;
    std::uint64_t agents = 0;
  };

  Balancer(const Plan& plan, const EngineSettings& settings, Seconds waves_of_a_pause)
      : plan_(plan),
        settings_(settings),
        waves_of_a_pause_(waves_of_a_pause),
        territories_(plan.placement.first_territories()) {}

  bool WantsSurvey(const Moment& moment) const;
  void Consider(const Survey& survey, const Moment& moment);

  bool has_proposal() const { return proposal_.has_value(); }
  // The proposal is in force from now on.
  const Territories& Enact(Seconds now);
  // How long the workers took to send their strays.
  void NoteMigration(Seconds took) { migration_ = took; }
  std::uint64_t changes() const { return territories_.edition; }

 private:
  // Of a change, for the time that one survey covers.
  struct Effect {
    Seconds saved{};
    // The share of the work that would go to another worker.
    double moved = 0;
  };

  Effect MoveCuts(const Survey& survey, KdTree& tree) const;
  Seconds MoveVariables(const Survey& survey, Territories& territories) const;
  Seconds CostOf(const Effect& effect, std::uint64_t agents) const;

  const Plan& plan_;
  const EngineSettings& settings_;
  Seconds waves_of_a_pause_;
  double caution_ = settings_.balancing.caution;
  Territories territories_;
  std::optional<Territories> proposal_;
  Moment surveyed_{.gvt = settings_.checkpoints.start()};
  Seconds changed_{};
  std::optional<Seconds> migration_;
};

}  // namespace pdesmas::detail
