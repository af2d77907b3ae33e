#include "batch/batch.h"

#include "batch/findings.h"
#include "batch/tables.h"
#include "engine/run.h"

namespace pdesmas::detail {
namespace {

std::vector<std::filesystem::path> BatchPaths(const Design& design) {
  if (!design.config().out) return {};
  std::vector<std::string> names = Tables::FileNames(design);
  names.insert(names.end(), {"config.toml", "summary.json", "report.html"});
  return PathsIn(*design.config().out, names);
}

// Takes the runs in order, on rank 0, and decides when a point has had enough.
class Collector {
 public:
  Collector(const Design& design, const Staffing& staffing, BatchObserver& observer)
      : design_(design), staffing_(staffing), observer_(observer) {
    if (design.config().out) tables_.emplace(design, files_);
  }

  // Runs beyond the one that made their point precise are dropped, so that how many were under way
  // at once has no effect on the results.
  void Take(std::size_t point, const Recording& recording) {
    if (point < open_point_) return;
    if (!means_) means_.emplace(ObservablesAt(point));
    const std::uint64_t replication = means_->runs();
    means_->Add(recording);
    findings_.AddRun(point, replication, recording);
    if (tables_) tables_->AddRun(point, replication, recording);
    const std::uint64_t wanted = RunsWanted(point);
    ++done_;
    observer_.OnRun(design_.NameOf(point, replication), recording, done_,
                    done_ + wanted + (design_.points().size() - point - 1) * replications_.least);
    if (wanted > 0) return;
    findings_.AddPoint(point, *means_);
    if (tables_) tables_->AddMeans(point, *means_);
    means_.reset();
    ++open_point_;
  }

  std::uint64_t RunsWanted(std::size_t point) const {
    if (point < open_point_) return 0;
    return means_ ? means_->RunsWanted(replications_) : replications_.least;
  }

  BatchResult Publish(const Outcome& costs) {
    findings_.Close(costs);
    const RunConfig& config = design_.config();
    if (config.out) {
      files_.In(*config.out, "config.toml").Write(design_.FormatConfig(staffing_));
      files_.In(*config.out, "summary.json").Write(FormatJson(findings_.Summary(), 2));
      files_.In(*config.out, "report.html").Write(findings_.Report());
      files_.Publish();
    }
    return {config.json ? FormatJson(findings_.Summary(), 2) : findings_.Text(),
            findings_.DescribeFailures()};
  }

 private:
  std::vector<std::string> ObservablesAt(std::size_t point) const {
    std::vector<std::string> names;
    for (const std::size_t column : design_.points()[point].columns)
      names.push_back(design_.observables()[column]);
    return names;
  }

  const Design& design_;
  const Replications& replications_ = design_.config().replications;
  Staffing staffing_;
  BatchObserver& observer_;
  ResultFiles files_{BatchPaths(design_), design_.config().force};
  std::optional<Tables> tables_;
  Findings findings_{design_, staffing_};
  std::size_t open_point_ = 0;
  std::optional<PointMeans> means_;
  std::uint64_t done_ = 0;
};

// Replications `first` to `first + count` of some points in a row.
struct Round {
  std::size_t point;
  std::size_t points;
  std::uint64_t first;
  std::uint64_t count;
};

Workload WorkloadOf(const Design& design, Round round, Collector* collector) {
  const std::string& level = design.config().log_level;
  return {round.points * round.count,
          [&design, round](std::size_t run) {
            return design.Prepare(round.point + run / round.count, round.first + run % round.count);
          },
          [collector, round](std::size_t run, const Recording& recording) {
            collector->Take(round.point + run / round.count, recording);
          },
          level == "info" || level == "debug"};
}

// Each round is as many runs as seem to be missing, made up to fill the workers.
void RunUntilPrecise(const Design& design, std::size_t point, const Staffing& staffing,
                     Collector* collector, Job& job) {
  const std::uint64_t width = staffing.schedule == Schedule::kMrip ? staffing.threads * job.ranks()
                              : staffing.schedule == Schedule::kConcurrent ? staffing.at_once
                                                                           : 1;
  for (std::uint64_t first = 0; const std::uint64_t wanted = job.Sum(
                                    collector != nullptr ? collector->RunsWanted(point) : 0);) {
    const std::uint64_t count =
        std::min((wanted + width - 1) / width * width, design.config().replications.most - first);
    RunAll(WorkloadOf(design, {point, 1, first, count}, collector), staffing, job);
    first += count;
  }
}

}  // namespace

BatchResult RunBatch(const Design& design, Job& job, BatchObserver& observer) {
  const std::clock_t started = std::clock();
  const Stopwatch stopwatch;
  const Replications& replications = design.config().replications;
  const std::size_t points = design.points().size();
  const Round typical{design.first(), replications.precision ? 1 : points, 0, replications.least};
  const Staffing staffing = ChooseStaffing(
      {replications.schedule, design.config().settings.threads, replications.at_once},
      WorkloadOf(design, typical, nullptr), job);

  std::unique_ptr<Collector> collector;
  job.Together([&] {
    if (job.rank() == 0) collector = std::make_unique<Collector>(design, staffing, observer);
  });
  if (replications.precision) {
    for (std::size_t point = 0; point < points; ++point)
      RunUntilPrecise(design, point, staffing, collector.get(), job);
  } else {
    RunAll(WorkloadOf(design, {0, points, 0, replications.least}, collector.get()), staffing, job);
  }

  Outcome costs;
  costs.threads = staffing.threads;
  costs.ranks = job.ranks();
  costs.wall = stopwatch.Elapsed();
  MeasureCosts(started, job, costs);
  BatchResult result;
  job.Together([&] {
    if (collector) result = collector->Publish(costs);
  });
  return result;
}

}  // namespace pdesmas::detail
