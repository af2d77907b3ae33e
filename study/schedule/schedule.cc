#include "study/schedule/schedule.h"

#include "engine/run.h"
#include "study/schedule/concurrent.h"
#include "study/schedule/mrip.h"

namespace pdesmas::detail {
namespace {

// A run's memory is estimated as this multiple of the model's minimum, to allow for history,
// indexes and growth.
constexpr double kHeadroom = 4;
constexpr std::uint32_t kUsualAtOnce = 4;

// The resources that one run can use.
struct Appetite {
  std::uint32_t threads = 1;
  // How many runs would fit in one rank.
  double fit = HUGE_VAL;
};

Appetite AppetiteOf(const Workload& workload, const Job& job) {
  try {
    const Task task = workload.prepare(0);
    const Census census = CensusOf(*task.model, task.settings, job.ranks());
    const auto fit = static_cast<double>(task.settings.MemoryLimit()) /
                     (kHeadroom * static_cast<double>(census.least_bytes + 1));
    return {UsefulThreads(*task.model, census, job), fit};
  } catch (const std::exception&) {
    return {};  // it will fail again when it runs, and be recorded then
  }
}

// Sequential runs side by side lose nothing to rollback or waiting, so they are preferred whenever
// they fit in memory and fill the cores.
Staffing BestStaffing(const StaffingWishes& wishes, const Workload& workload, const Job& job) {
  const Appetite appetite = AppetiteOf(workload, job);
  const std::uint32_t cores = wishes.threads.value_or(CoresOfRank(job));
  const auto runs = static_cast<double>(workload.runs);

  const double side_by_side = std::min<double>(runs, cores);
  const bool cores_left_idle = runs < cores * job.ranks() && appetite.threads > 1;
  const double fit_in_job = appetite.fit * job.ranks();

  Staffing staffing{.threads = cores};
  staffing.at_once = wishes.at_once.value_or(
      static_cast<std::uint32_t>(std::clamp<double>(fit_in_job, 1, kUsualAtOnce)));
  const Schedule in_parallel =
      staffing.at_once > 1 && runs > 1 ? Schedule::kConcurrent : Schedule::kSerial;
  staffing.schedule = wishes.schedule.value_or(
      side_by_side > appetite.fit || cores_left_idle ? in_parallel : Schedule::kMrip);
  if (staffing.schedule == Schedule::kSerial)
    staffing.threads = wishes.threads.value_or(appetite.threads);
  return staffing;
}

void RunSerially(const Workload& workload, std::uint32_t threads, Job& job) {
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

Staffing ChooseStaffing(const StaffingWishes& wishes, const Workload& workload, Job& job) {
  Staffing staffing = BestStaffing(wishes, workload, job);
  // Hosts may choose differently. A rank that cannot hold whole runs overrules those that can.
  constexpr std::uint64_t kLast = Raw(Schedule::kConcurrent);
  staffing.schedule = static_cast<Schedule>(kLast - job.Least(kLast - Raw(staffing.schedule)));
  staffing.threads = static_cast<std::uint32_t>(job.Least(staffing.threads));
  staffing.at_once = static_cast<std::uint32_t>(job.Least(staffing.at_once));
  job.Together([&] { job.RequireThreads(staffing.threads); });
  return staffing;
}

void RunAll(const Workload& workload, const Staffing& staffing, Job& job) {
  if (staffing.schedule == Schedule::kSerial) {
    RunSerially(workload, staffing.threads, job);
  } else if (staffing.schedule == Schedule::kMrip || staffing.threads * job.ranks() == 1) {
    RunSideBySide(workload, staffing.threads, job);
  } else {
    RunConcurrently(workload, staffing.threads, staffing.at_once, job);
  }
}

}  // namespace pdesmas::detail
