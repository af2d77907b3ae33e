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
struct Harvest {
  std::uint64_t samples = 0;
  // Definition::sum_count for each sample.
  std::vector<ExactSum> sums;
  std::vector<Remark> lines;
  // By the sample's number: the entries of all spaces, and frames.
  std::map<std::uint64_t, Listing> lists;
  std::map<std::uint64_t, Frame> frames;
  PDESMAS_FIELDS(samples, sums, lines, lists, frames)

  void Merge(Harvest other);
};

// Takes a worker's samples and log lines as GVT passes them.
class Harvester {
 public:
  Harvester(Host& host, const EngineSettings& settings) : host_(host), settings_(settings) {}

  // Adds to `harvest` all that lies before `gvt` and is not yet taken.
  void Reap(const Key& gvt, Harvest& harvest);

 private:
  void TakeViews(Harvest& harvest);

  Host& host_;
  const EngineSettings& settings_;
  std::uint64_t next_sample_ = host_.plan.samples_before();
};

// The state of some workers at the end of a run.
struct Remains {
  Digest digest;
  // The last sample.
  std::vector<ExactSum> sums;
  bool events_left = false;
  std::map<WorkerId, Counters> workers;
  std::vector<SavingFigures> saving;
  RoutingFigures routing;
  Listing agents;
  PDESMAS_FIELDS(digest, sums, events_left, workers, saving, routing, agents)

  void Merge(const Remains& other);
};

Remains TakeRemains(Host& host, Time end, bool list_agents);

}  // namespace pdesmas::detail
