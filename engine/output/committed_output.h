#pragma once

#include <map>
#include <vector>

#include "alp/worker/worker_state.h"
#include "engine/lists/agent_list.h"
#include "engine/output/frame.h"
#include "engine/output/measurer.h"
#include "engine/settings/settings.h"

namespace pdesmas::detail {

// Output that GVT has passed, from one worker or several. In one GVT round, every worker's output
// covers the same samples and keys.
struct CommittedOutput {
  std::vector<PartialSample> samples;
  std::vector<LogRecord> lines;
  // By the sample's number: the entries of all spaces, and frames.
  std::map<std::uint64_t, Listing> lists;
  std::map<std::uint64_t, Frame> frames;
  PDESMAS_FIELDS(samples, lines, lists, frames)

  void Merge(CommittedOutput other);
};

// Takes a worker's samples and log lines as GVT passes them.
class OutputCollector {
 public:
  OutputCollector(WorkerState& worker, const EngineSettings& settings)
      : worker_(worker), settings_(settings) {}

  // Adds to `output` all that lies before `gvt` and has not been taken yet.
  void Collect(const Key& gvt, CommittedOutput& output);
  // The sample for the run's final values. No cycle after `end` may stand.
  PartialSample MeasureEnd(Time end) {
    return measurer_.Take(end, worker_.output.tallies().At(Key::EndOf(end), TallyView::kSamples));
  }
  // For the last sample taken.
  std::vector<Bins> Answer(std::span<const Question> questions) const {
    return measurer_.Answer(questions);
  }

 private:
  void TakeViews(CommittedOutput& output);

  WorkerState& worker_;
  const EngineSettings& settings_;
  Measurer measurer_{worker_};
  std::uint64_t next_sample_ = worker_.plan.samples_before();
};

}  // namespace pdesmas::detail
