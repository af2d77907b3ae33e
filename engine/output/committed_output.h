// What workers hand up to worker 0: shares of samples, log lines and, at the end, the final state.
#pragma once

#include <map>
#include <vector>

#include "alp/worker/worker_state.h"
#include "core/serial/digest.h"
#include "engine/output/agent_list.h"
#include "engine/output/frame.h"
#include "engine/settings/settings.h"

namespace pdesmas::detail {

// Committed output. All workers' harvests of one wave cover the same samples and keys.
struct CommittedOutput {
  std::uint64_t samples = 0;
  // Definition::sum_count for each sample.
  std::vector<ExactSum> sums;
  std::vector<LogRecord> lines;
  // By the sample's number: the entries of all spaces, and frames.
  std::map<std::uint64_t, Listing> lists;
  std::map<std::uint64_t, Frame> frames;
  PDESMAS_FIELDS(samples, sums, lines, lists, frames)

  void Merge(CommittedOutput other);
};

// Takes a worker's samples and log lines as GVT passes them.
class OutputCollector {
 public:
  OutputCollector(WorkerState& worker, const EngineSettings& settings)
      : worker_(worker), settings_(settings) {}

  // Adds to `harvest` all that lies before `gvt` and is not yet taken.
  void Collect(const Key& gvt, CommittedOutput& output);

 private:
  void TakeViews(CommittedOutput& output);

  WorkerState& worker_;
  const EngineSettings& settings_;
  std::uint64_t next_sample_ = worker_.plan.samples_before();
};

// The state of some workers at the end of a run.
struct FinalState {
  Digest digest;
  // The last sample.
  std::vector<ExactSum> sums;
  bool events_left = false;
  std::map<WorkerId, Counters> workers;
  std::vector<SavingFigures> saving;
  RoutingFigures routing;
  Listing agents;
  PDESMAS_FIELDS(digest, sums, events_left, workers, saving, routing, agents)

  void Merge(const FinalState& other);
};

FinalState TakeFinalState(WorkerState& worker, Time end, bool list_agents);

}  // namespace pdesmas::detail
