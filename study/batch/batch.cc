#include "study/batch/batch.h"

#include "engine/run.h"
#include "study/batch/collector.h"

namespace pdesmas::detail {
namespace {

// A set of runs that are scheduled together: `count` replications from number `first`, at each of
// `points` consecutive points from `point`.
struct Round {
  std::size_t point;
  std::size_t points;
  std::uint64_t first;
  std::uint64_t count;

  std::size_t size() const { return points * count; }
  RunName operator[](std::size_t index) const {
    return {point + index / count, first + index % count};
  }
};

// A collective. `runs` will be scheduled together, and the first at the point stands for them all.
Allocation AllocationFor(const Design& design, std::size_t point, std::uint64_t runs, Job& job) {
  const Replications& replications = design.points()[point].replications;
  const Workload typical{runs, [&](std::size_t /*run*/) { return design.Prepare(point, 0); }, {}};
  return ChooseAllocation(
      {replications.schedule, design.config().settings.threads, replications.at_once}, typical,
      job);
}

bool RunsPointsInTurn(const Design& design) {
  return design.config().replications.precision || design.VariesScheduling() ||
         design.TimesPoints();
}

// Schedules a design's runs in rounds, on every rank. `collector` is null except on rank 0.
class Batch {
 public:
  Batch(const Design& design, const Allocation& allocation, Collector* collector, Job& job)
      : design_(design), staffing_(allocation), collector_(collector), job_(job) {}

  void Run() {
    const std::size_t points = design_.points().size();
    try {
      if (RunsPointsInTurn(design_)) {
        for (std::size_t point = 0; point < points; ++point) RunPoint(point);
      } else {
        RunRound({0, points, 0, design_.config().replications.least});
      }
    } catch (const std::exception&) {
      if (!job_.Share(collector_ != nullptr && collector_->interrupted())) throw;
    }
  }

 private:
  void RunPoint(std::size_t point) {
    const Replications& replications = design_.points()[point].replications;
    const Round round{point, 1, 0, replications.least};
    if (design_.VariesScheduling()) staffing_ = AllocationFor(design_, point, round.count, job_);
    if (replications.precision) {
      RunUntilPrecise(point);
    } else if (design_.TimesPoints() && !MissingIn(round).empty()) {
      RunTimed(round);
    } else {
      RunRound(round);
    }
  }

  bool keeps_lines() const {
    return design_.config().log_level == "info" || design_.config().log_level == "debug";
  }

  std::vector<std::size_t> MissingIn(const Round& round) const {
    std::vector<std::size_t> missing;
    for (std::size_t i = 0; collector_ != nullptr && i < round.size(); ++i) {
      if (!collector_->RanBefore(round[i])) missing.push_back(i);
    }
    return job_.Share(missing);
  }

  void RunRound(const Round& round) const {
    const std::vector<std::size_t> missing = MissingIn(round);
    std::size_t taken = 0;
    const auto take_earlier_before = [&](std::size_t run) {
      const std::size_t end = run < missing.size() ? missing[run] : round.size();
      for (; collector_ != nullptr && taken < end; ++taken) collector_->TakeEarlier(round[taken]);
    };
    const Workload workload{missing.size(),
                            [&](std::size_t run) {
                              return design_.Prepare(round[missing[run]].first,
                                                     round[missing[run]].second);
                            },
                            [&](std::size_t run, const Recording& recording) {
                              collector_->Take(round[taken++].first, recording);
                              take_earlier_before(run + 1);
                            },
                            keeps_lines(),
                            [&](std::size_t run, const Recording& recording) {
                              collector_->Note(round[missing[run]], recording);
                            }};
    job_.Together([&] { take_earlier_before(0); });
    if (!missing.empty()) RunAll(workload, staffing_, job_);
  }

  // No run is saved until all have ended, so a point that is interrupted is later timed afresh.
  void RunTimed(const Round& round) const {
    std::vector<Recording> recordings;
    const Stopwatch stopwatch;
    RunAll(
        {round.size(), [&](std::size_t run) { return design_.Prepare(round.point, run); },
         [&](std::size_t /*run*/, const Recording& recording) { recordings.push_back(recording); },
         keeps_lines(),
         [&](std::size_t run, const Recording& recording) {
           collector_->Check(round[run], recording);
         }},
        staffing_, job_);
    Recording::PointCosts costs{stopwatch.Elapsed()};
    for (const Recording& recording : recordings) {
      costs.committed += recording.outcome.total().committed();
      costs.bytes_sent += recording.outcome.total().bytes_sent;
    }
    job_.Together([&] {
      for (std::size_t run = 0; run < recordings.size(); ++run) {
        recordings[run].point = costs;
        collector_->Save(round[run], recordings[run]);
        collector_->Take(round.point, recordings[run]);
      }
    });
  }

  // Each round has the estimated number of runs still needed, rounded up to keep all workers busy.
  void RunUntilPrecise(std::size_t point) const {
    const std::uint64_t width = staffing_.schedule == Schedule::kMrip
                                    ? staffing_.threads * job_.ranks()
                                : staffing_.schedule == Schedule::kConcurrent ? staffing_.at_once
                                                                              : 1;
    for (std::uint64_t first = 0;;) {
      const std::uint64_t wanted =
          job_.Sum(collector_ != nullptr ? collector_->RunsWanted(point) : 0);
      if (wanted == 0) return;
      const std::uint64_t count = std::min((wanted + width - 1) / width * width,
                                           design_.points()[point].replications.most - first);
      RunRound({point, 1, first, count});
      first += count;
    }
  }

  const Design& design_;
  Allocation staffing_;
  Collector* collector_;
  Job& job_;
};

}  // namespace

BatchResult RunBatch(const Design& design, Job& job, BatchObserver& observer) {
  RequireAgreement(job, [&] { return design.Facts(); });
  const std::clock_t started = std::clock();
  const Stopwatch stopwatch;
  const std::uint64_t together =
      RunsPointsInTurn(design) ? design.config().replications.least : design.least_runs();
  const Allocation allocation = AllocationFor(design, design.first(), together, job);

  std::unique_ptr<Collector> collector;
  job.Together([&] {
    if (job.rank() == 0) collector = std::make_unique<Collector>(design, allocation, observer);
  });
  Batch(design, allocation, collector.get(), job).Run();

  Outcome costs;
  costs.threads = allocation.threads;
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
