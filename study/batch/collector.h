#pragma once

#include <set>

#include "engine/checkpoint/run_folder.h"
#include "study/batch/batch.h"
#include "study/batch/findings.h"
#include "study/batch/run_log.h"
#include "study/batch/tables.h"
#include "study/files/store_files.h"

namespace pdesmas::detail {

// Gathers the results of a batch's runs on rank 0, and decides when a point has had enough runs.
class Collector {
 public:
  Collector(const Design& design, const Allocation& allocation, BatchObserver& observer);

  // Called as soon as a run ends, to save it. Throws if the batch is interrupted or one of
  // the run's input files has changed, which cancels the other runs.
  void Note(const RunName& run, const Recording& recording);
  // The two halves of Note.
  void Check(const RunName& run, const Recording& recording) {
    StopIfInterrupted(WasCutShort(run, recording));
  }
  void Save(const RunName& run, const Recording& recording);
  bool interrupted() const { return interrupted_; }

  // Called for each run in order, including those that finished before the batch was resumed.
  void Take(std::size_t point, const Recording& recording);
  bool RanBefore(const RunName& run) const { return log_ && log_->Holds(run); }
  void TakeEarlier(const RunName& run) { Take(run.first, log_->Read(run)); }

  std::uint64_t RunsWanted(std::size_t point) const;
  BatchResult Publish(const Outcome& costs);

 private:
  void Warn(const std::vector<std::string>& warnings);
  void WarnOfCorrelation(std::size_t point, const SteadyMeans& steady);
  void CheckInputs(const std::vector<std::string>& paths);
  bool WasCutShort(const RunName& run, const Recording& recording);
  void StopIfInterrupted(bool cut_short);
  std::string ConfigText() const;
  void SaveJob() const;
  PointMeans& OpenPoint();
  void ClosePoint();
  void PublishFiles(Json& summary);

  const Design& design_;
  const RunConfig& config_ = design_.config();
  Allocation staffing_;
  BatchObserver& observer_;
  Inputs inputs_{config_.earlier_inputs};
  std::optional<std::string> changed_input_;
  std::set<std::string> warnings_;
  bool warned_of_correlation_ = false;
  // The other threads are busy with runs.
  Team alone_{{}};
  std::optional<RunFolder> folder_;
  std::optional<RunLog> log_;
  std::optional<ResultFiles> files_;
  std::optional<Tables> tables_;
  std::optional<StoreFiles> stores_;
  Findings findings_{design_, staffing_};
  std::size_t open_point_ = 0;
  std::optional<PointMeans> means_;
  std::uint64_t done_ = 0;
  // At the points after the open one.
  std::uint64_t later_runs_ = design_.least_runs();
  bool kept_ = false;
  bool log_is_full_ = false;
  bool interrupted_ = false;
};

}  // namespace pdesmas::detail
