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

// Schedules a design's runs in rounds, on every rank. `collector` is null except on rank 0.
class Batch {
 public:
  Batch(const Design& design, const Allocation& allocation, Collector* collector, Job& job)
      : design_(design), staffing_(allocation), collector_(collector), job_(job) {}

  void Run() const {
    const std::size_t points = design_.points().size();
    try {
      if (!replications_.precision) RunRound({0, points, 0, replications_.least});
      for (std::size_t point = 0; replications_.precision && point < points; ++point)
        RunUntilPrecise(point);
    } catch (const std::exception&) {
      if (!job_.Share(collector_ != nullptr && collector_->interrupted())) throw;
    }
  }

 private:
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
    const std::string& level = design_.config().log_level;
    const Workload workload{missing.size(),
                            [&](std::size_t run) {
                              return design_.Prepare(round[missing[run]].first,
                                                     round[missing[run]].second);
                            },
                            [&](std::size_t run, const Recording& recording) {
                              collector_->Take(round[taken++].first, recording);
                              take_earlier_before(run + 1);
                            },
                            level == "info" || level == "debug",
                            [&](std::size_t run, const Recording& recording) {
                              collector_->Note(round[missing[run]], recording);
                            }};
    job_.Together([&] { take_earlier_before(0); });
    if (!missing.empty()) RunAll(workload, staffing_, job_);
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
      const std::uint64_t count =
          std::min((wanted + width - 1) / width * width, replications_.most - first);
      RunRound({point, 1, first, count});
      first += count;
    }
  }

  const Design& design_;
  const Replications& replications_ = design_.config().replications;
  const Allocation& staffing_;
  Collector* collector_;
  Job& job_;
};

}  // namespace

BatchResult RunBatch(const Design& design, Job& job, BatchObserver& observer) {
  RequireAgreement(job, [&] { return design.Facts(); });
  const std::clock_t started = std::clock();
  const Stopwatch stopwatch;
  const Replications& replications = design.config().replications;
  const Workload typical{(replications.precision ? 1 : design.points().size()) * replications.least,
                         [&](std::size_t /*run*/) { return design.Prepare(design.first(), 0); },
                         {}};
  const Allocation allocation = ChooseAllocation(
      {replications.schedule, design.config().settings.threads, replications.at_once}, typical,
      job);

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
