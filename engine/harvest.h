// What workers hand up to worker 0: shares of samples, log lines and, at the end, the final state.
#pragma once

#include <map>
#include <vector>

#include "alp/host.h"
#include "core/digest.h"

namespace pdesmas::detail {

// Committed output. All workers' harvests of one wave cover the same samples and keys.
struct Harvest {
  std::uint64_t samples = 0;
  // Definition::sum_count for each sample.
  std::vector<ExactSum> sums;
  std::vector<Remark> lines;
  PDESMAS_FIELDS(samples, sums, lines)

  void Merge(Harvest other);
};

// Takes a worker's samples and log lines as GVT passes them.
class Harvester {
 public:
  explicit Harvester(Host& host) : host_(host) {}

  // Adds to `harvest` all that lies before `gvt` and is not yet taken.
  void Reap(const Key& gvt, Harvest& harvest);

 private:
  Host& host_;
  std::uint64_t next_sample_ = 0;
};

// The state of some workers at the end of a run.
struct Remains {
  Digest digest;
  bool events_left = false;
  std::map<WorkerId, Counters> workers;
  Buffer entries;
  PDESMAS_FIELDS(digest, events_left, workers, entries)

  void Merge(const Remains& other);
};

Remains TakeRemains(Host& host, bool list_agents);

}  // namespace pdesmas::detail
