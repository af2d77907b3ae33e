#pragma once

#include <map>
#include <vector>

#include "alp/worker/worker_state.h"
#include "engine/output/agent_list.h"
#include "engine/output/frame.h"
#include "engine/settings/settings.h"

namespace pdesmas::detail {

// Output that GVT has passed, from one worker or several. In one GVT round, every worker's output
// covers the same samples and keys.
struct CommittedOutput {
  std::uint64_t samples = 0;
  // Definition::sum_count sums for each sample in turn.
  std::vector<ExactSum> sums;
  std::vector<LogRecord> lines;
  // By the sample's number: the entries of all spaces, and frames.
  std::map<std::uint64_t, Listing> lists;
  std::map<std::uint64_t, Frame> frames;
  PDESMAS_FIELDS(samples, sums, lines, lists, frames)

  void Merge(CommittedOutput other);
};

// Adds this worker's share of the observables' sums over shared state, as they are at `time`.
void AddStoredSums(WorkerState& worker, Time time, std::span<ExactSum> sums);

// Merges two workers' lists, item by item.
template <class T>
void MergeEach(std::vector<T>& items, const std::vector<T>& others) {
  items.resize(std::max(items.size(), others.size()));
  for (std::size_t i = 0; i < others.size(); ++i) items[i].Merge(others[i]);
}

// Takes a worker's samples and log lines as GVT passes them.
class OutputCollector {
 public:
  OutputCollector(WorkerState& worker, const EngineSettings& settings)
      : worker_(worker), settings_(settings) {}

  // Adds to `output` all that lies before `gvt` and has not been taken yet.
  void Collect(const Key& gvt, CommittedOutput& output);

 private:
  void TakeViews(CommittedOutput& output);

  WorkerState& worker_;
  const EngineSettings& settings_;
  std::uint64_t next_sample_ = worker_.plan.samples_before();
};

}  // namespace pdesmas::detail
