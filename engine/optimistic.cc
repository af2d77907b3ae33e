#include "engine/optimistic.h"

#include <thread>

#include "engine/crew.h"
#include "engine/slice.h"
#include "engine/worker.h"
#include "transport/network.h"

namespace pdesmas::detail {
namespace {

constexpr Seconds kSliceTime{10e-6};
// An idle worker yields its core at first, and then sleeps for a share of the time that it has been
// idle, as batches from other ranks cannot wake it.
constexpr Seconds kYieldFor{100e-6};
constexpr Seconds kLongestSleep{1e-3};
constexpr double kSleepShare = 0.1;

void Drive(Worker& worker, Network::Port& port, const Stopwatch& stopwatch, const Crew& crew) {
  Slice slice(kSliceTime);
  Seconds now = stopwatch.Elapsed();
  Seconds last_busy = now;
  while (!worker.done() && !crew.failed()) {
    const Worker::Step step = worker.Advance(slice.size(), now);
    if (step.taken == 0 && step.idle) {
      const Seconds idle = now - last_busy;
      const Seconds nap = std::min({kSleepShare * idle, kLongestSleep, worker.next_alarm() - now});
      if (idle < kYieldFor || nap <= Seconds(0)) {
        std::this_thread::yield();
      } else {
        port.Sleep(nap);
      }
    }
    now = stopwatch.Elapsed();
    slice.Adapt(!step.idle, now);
    if (step.taken > 0) last_busy = now;
  }
}

}  // namespace

Outcome RunOptimistically(const Plan& plan, const EngineSettings& settings, Job& job,
                          RunObserver& observer) {
  const std::uint32_t threads = plan.placement.workers() / job.ranks();
  Network network(job, threads);
  std::vector<std::unique_ptr<Worker>> workers(threads);
  Crew crew(threads);
  job.Together([&] {
    crew.Perform([&](std::uint32_t thread) {
      workers[thread] = std::make_unique<Worker>(plan, settings, network.port(thread), observer);
    });
  });

  const Stopwatch stopwatch;
  try {
    crew.Perform([&](std::uint32_t thread) {
      Drive(*workers[thread], network.port(thread), stopwatch, crew);
    });
  } catch (const std::exception& error) {
    job.AbortOthers(error.what());
    throw;
  }
  Outcome outcome;
  job.Together([&] {
    if (job.rank() == 0) outcome = workers[0]->TakeOutcome();
  });
  return outcome;
}

}  // namespace pdesmas::detail
