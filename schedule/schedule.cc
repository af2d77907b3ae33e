#include "schedule/schedule.h"

#include "alp/population.h"
#include "core/machine.h"
#include "engine/run.h"
#include "schedule/concurrent.h"
#include "schedule/mrip.h"

namespace pdesmas::detail {
namespace {

constexpr double kBytesForEachAgent = 1024;
constexpr std::uint32_t kUsualAtOnce = 4;

struct Appetite {
  std::uint32_t threads = 1;
  double bytes = 0;
};

Appetite AppetiteOf(const Workload& workload, const Job& job) {
  try {
    const Task task = workload.prepare(0);
    const Census census = TakeCensus(*task.model, task.settings.seed);
    Appetite appetite{UsefulThreads(*task.model, census, job),
                      kBytesForEachAgent * static_cast<double>(census.agents + census.messages)};
    for (const StoreSpec& store : task.model->definition().stores) {
      const auto [x, y, z] = store.geometry.extent;
      if (store.type == StoreType::kField)
        appetite.bytes += x * y * z * static_cast<double>(store.value_size);
    }
    return appetite;
  } catch (const std::exception&) {
    return {};  // it will fail again when it runs, and be recorded then
  }
}

// Whole runs lose nothing to rollback or waiting, so they win wherever they fit and fill the cores.
Staffing BestStaffing(const StaffingWishes& wishes, const Workload& workload, const Job& job) {
  const Appetite appetite = AppetiteOf(workload, job);
  const std::uint32_t cores = wishes.threads.value_or(CoresOfRank(job));
  const auto runs = static_cast<double>(workload.runs);
  const double fit_on_host =
      static_cast<double>(PhysicalMemoryBytes()) / 2 / std::max(appetite.bytes, 1.0);
  const double side_by_side = std::min<double>(runs, cores * job.ranks_on_this_host());
  const bool cores_left_idle = runs < cores * job.ranks() && appetite.threads > 1;
  const double fit_in_job = fit_on_host * job.ranks() / job.ranks_on_this_host();

  Staffing staffing{.threads = cores};
  staffing.at_once = wishes.at_once.value_or(
      static_cast<std::uint32_t>(std::clamp<double>(fit_in_job, 1, kUsualAtOnce)));
  const Schedule in_parallel =
      staffing.at_once > 1 && runs > 1 ? Schedule::kConcurrent : Schedule::kSerial;
  staffing.schedule = wishes.schedule.value_or(
      side_by_side > fit_on_host || cores_left_idle ? in_parallel : Schedule::kMrip);
  if (staffing.schedule == Schedule::kSerial)
    staffing.threads = wishes.threads.value_or(appetite.threads);
  return staffing;
}

void RunSerially(const Workload& workload, std::uint32_t threads, Job& job) {
  for (std::size_t run = 0; run < workload.runs; ++run) {
    Recorder recorder(workload.keeps_lines);
    const Recording recording = recorder.Close([&] {
      Task task;
      job.Together([&] { task = workload.prepare(run); });
      task.settings.threads = threads;
      return Run(*task.model, task.settings, job, recorder);
    });
    job.Together([&] {
      if (job.rank() == 0) workload.take(run, recording);
    });
  }
}

}  // namespace

Staffing ChooseStaffing(const StaffingWishes& wishes, const Workload& workload, Job& job) {
  Staffing staffing = BestStaffing(wishes, workload, job);
  // Hosts may differ, and one that cannot hold whole runs overrules those that can.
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
