#include "study/schedule/schedule.h"

#include "engine/run.h"
#include "study/schedule/concurrent.h"
#include "study/schedule/mrip.h"
#include "transport/agreement.h"

namespace pdesmas::detail {
namespace {

// A run's memory is estimated as this multiple of the model's minimum, to allow for history,
// indexes and growth.
constexpr double kHeadroom = 4;
constexpr std::uint32_t kUsualAtOnce = 4;
// Runs side by side are sure to gain, so parallel runs must promise this many times as much.
constexpr double kSafetyFactor = 4;

// The resources that one run can use.
struct RunNeeds {
  std::uint32_t threads = 1;
  // How many runs would fit in one rank.
  double fit = HUGE_VAL;
  std::vector<std::string> files{};
};

RunNeeds AppetiteOf(const Workload& workload, const Job& job) {
  try {
    const Task task = workload.prepare(0);
    const Census census = CensusOf(*task.model, task.settings, job.ranks(), job.ranks() == 1);
    const auto fit = static_cast<double>(task.settings.MemoryLimit()) /
                     (kHeadroom * static_cast<double>(census.least_bytes + 1));
    return {UsefulThreads(*task.model, census, job), fit, census.notes.files};
  } catch (const std::exception&) {
    return {};  // it will fail again when it runs, and be recorded then
  }
}

// Sequential runs side by side lose nothing to rollback or waiting, so they are preferred whenever
// they fit in memory and fill the cores.
Allocation BestAllocation(const AllocationOptions& options, const Workload& workload,
                          const RunNeeds& needs, const Job& job) {
  const std::uint32_t cores = options.threads.value_or(CoresOfRank(job));
  const auto runs = static_cast<double>(workload.runs);

  const double side_by_side = std::min<double>(runs, cores);
  const bool tunes = !options.threads && job.ranks() == 1;
  const bool cores_left_idle =
      tunes ? cores > 1 && (runs == 1 || needs.threads >= kSafetyFactor * runs)
            : runs < cores * job.ranks() && needs.threads > 1;
  const double fit_in_job = needs.fit * job.ranks();

  Allocation allocation{.threads = cores};
  allocation.at_once = options.at_once.value_or(
      static_cast<std::uint32_t>(std::clamp<double>(fit_in_job, 1, kUsualAtOnce)));
  const Schedule in_parallel =
      allocation.at_once > 1 && runs > 1 && !tunes ? Schedule::kConcurrent : Schedule::kSerial;
  allocation.schedule = options.schedule.value_or(
      side_by_side > needs.fit || cores_left_idle ? in_parallel : Schedule::kMrip);
  if (allocation.schedule == Schedule::kSerial) {
    allocation.tunes_threads = tunes;
    if (!tunes) allocation.threads = options.threads.value_or(needs.threads);
  }
  return allocation;
}

void RunSerially(const Workload& workload, std::optional<std::uint32_t> threads, Job& job) {
  InOrder in_order(workload);
  for (std::size_t run = 0; run < workload.runs; ++run) {
    Recorder recorder(workload.keeps_lines);
    Recording recording = recorder.Close([&] {
      Task task;
      job.Together([&] { task = workload.prepare(run); });
      task.settings.threads = threads;
      return Run(*task.model, task.settings, job, recorder);
    });
    job.Together([&] {
      if (job.rank() == 0) in_order.Add(run, std::move(recording));
    });
  }
}

}  // namespace

Allocation ChooseAllocation(const AllocationOptions& options, const Workload& workload, Job& job) {
  const RunNeeds needs = AppetiteOf(workload, job);
  RequireSameFiles(job, needs.files);
  Allocation allocation = BestAllocation(options, workload, needs, job);
  // Hosts may choose differently. A rank that cannot hold whole runs overrules those that can.
  constexpr std::uint64_t kLast = Raw(Schedule::kConcurrent);
  allocation.schedule = static_cast<Schedule>(kLast - job.Least(kLast - Raw(allocation.schedule)));
  allocation.threads = static_cast<std::uint32_t>(job.Least(allocation.threads));
  allocation.at_once = static_cast<std::uint32_t>(job.Least(allocation.at_once));
  job.Together([&] { job.RequireThreads(allocation.threads); });
  return allocation;
}

void RunAll(const Workload& workload, const Allocation& allocation, Job& job) {
  if (allocation.schedule == Schedule::kSerial) {
    RunSerially(workload, allocation.FixedThreads(), job);
  } else if (allocation.schedule == Schedule::kMrip || allocation.threads * job.ranks() == 1) {
    RunSideBySide(workload, allocation.threads, job);
  } else {
    RunConcurrently(workload, allocation.threads, allocation.at_once, job);
  }
}

}  // namespace pdesmas::detail
