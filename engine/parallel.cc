#include "engine/parallel.h"

#include "engine/worker.h"

namespace pdesmas::detail {

Outcome RunInParallel(const Plan& plan, const EngineSettings& settings, Job& job,
                      RunObserver& observer) {
  const std::uint32_t threads = plan.placement.workers() / job.ranks();
  Network network(job, threads);
  std::vector<std::unique_ptr<Worker>> workers(threads);
  ThreadPool pool(threads, job);
  try {
    job.Together([&] {
      pool.Perform([&](std::uint32_t thread) {
        workers[thread] = std::make_unique<Worker>(plan, settings, network.port(thread), observer);
      });
    });
  } catch (const std::exception&) {
    job.DiscardBatches();  // or the next run would get them
    throw;
  }
  DriveAll(pool, network, job, [&](std::uint32_t thread) -> Driven& { return *workers[thread]; });
  Outcome outcome;
  job.Together([&] {
    if (job.rank() == 0) outcome = workers[0]->TakeOutcome();
  });
  return outcome;
}

}  // namespace pdesmas::detail
