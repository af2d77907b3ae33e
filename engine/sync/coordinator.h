#pragma once

#include <exception>

#include "engine/balance/balancer.h"
#include "engine/output/crawl_watch.h"
#include "engine/output/output_recorder.h"
#include "engine/settings/settings.h"
#include "engine/sync/gvt_round.h"
#include "engine/sync/key_order_chooser.h"
#include "engine/sync/run_control.h"

namespace pdesmas::detail {

// Worker 0's extra job. From the merged report of each GVT round it records the committed output,
// finds the new GVT, and has RunControl choose the workers' next order.
class Coordinator {
 public:
  Coordinator(const Plan& plan, const EngineSettings& settings, Seconds latency,
              RunObserver& observer);

  GvtBroadcast Decide(GvtReport report, Seconds now);
  // After the order to exit. Throws whatever ended the run early.
  Outcome TakeOutcome();

 private:
  void Record(GvtReport& report, Seconds now);
  void WatchForCrawl(const GvtReport& report, Seconds now);
  void Halt(std::exception_ptr reason);
  Time NextStopOfGvt() const;
  bool AwaitsSample() const;
  void AdvanceGvt(const GvtReport& report);
  void MeasureRound(const GvtReport& report, Seconds now);
  void AdvanceWindow(const GvtReport& report);
  TotalsOrders NextTotalsOrders(const GvtReport& report, bool may_run);
  StageOrders NextStageOrders(const GvtReport& report, bool may_run);
  Order NextOrder(const GvtReport& report, bool sampled, Seconds now);
  double MisplacedCyclesWorthAPause(const GvtReport& report, Seconds now) const;

  const Plan& plan_;
  const EngineSettings& settings_;
  // The least time that the GVT rounds of one pause take on this network.
  Seconds pause_latency_;
  OutputRecorder recorder_;
  Balancer balancer_{plan_, settings_, pause_latency_};
  RunControl control_{settings_.checkpoints, settings_.until, !plan_.conservative()};

  KeyOrderChooser key_order_{plan_.conservative() ? KeyOrder() : settings_.key_order};
  StageControl stages_;
  TotalsControl totals_{plan_};
  bool holds_at_samples_ = plan_.model.definition().HoldsAtSamples();
  CrawlWatch crawl_watch_;
  Gvt gvt_;
  // Whether no packet of GVT's stage is in flight.
  bool stage_settled_ = false;
  Key stage_until_;
  // The time and the totals of the last round.
  KeyOrderChooser::Interval last_round_;
  std::uint64_t rounds_ = 0;
  // Cycles run by misplaced agents since the last migration.
  std::uint64_t misplaced_cycles_ = 0;
  Seconds migration_began_{};

  // Under a conservative engine. A window is counted for each round in which cycles have run.
  Time window_end_;
  std::uint64_t windows_ = 0;
  std::uint64_t cycles_ = 0;

  // When the workers last drained for a checkpoint or the end.
  Seconds finished_{};
  std::exception_ptr failure_;
  FinalState final_state_;
  Figures figures_;
};

}  // namespace pdesmas::detail
