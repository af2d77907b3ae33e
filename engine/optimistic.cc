#include "engine/optimistic.h"

#include <optional>
#include <thread>

#include "core/machine.h"
#include "engine/crew.h"
#include "engine/idler.h"
#include "engine/slice.h"
#include "engine/worker.h"
#include "transport/network.h"

namespace pdesmas::detail {
namespace {

constexpr Seconds kSliceTime{40e-6};
// A step that runs no event and still takes this long has flushed writes or taken samples.
constexpr Seconds kChoreTime{50e-6};

void Drive(Worker& worker, Network::Port& port, const Stopwatch& stopwatch, const Crew& crew,
           bool shares_core) {
  Slice slice(kSliceTime);
  Idler idler;
  Seconds now = stopwatch.Elapsed();
  while (!worker.done() && !crew.failed()) {
    const Seconds began = now;
    const Progress step = worker.Advance(slice.size(), began);
    now = stopwatch.Elapsed();
    if (step.taken > 0 || now - began > kChoreTime) {
      idler.NoteWork(began, now);
    } else if (step.idle) {
      if (const Seconds nap =
              std::min(idler.NapAt(now, worker.mean_cycle()), worker.next_alarm() - now);
          nap > Seconds(0)) {
        port.Sleep(nap);
      } else if (shares_core || !idler.SpinsAt(now)) {
        std::this_thread::yield();
      }
      now = stopwatch.Elapsed();
    }
    slice.Adapt(step.taken, now);
    // The kernel would let it run on for milliseconds, far ahead of the worker that waits for the
    // core.
    if (shares_core && step.taken > 0) {
      std::this_thread::yield();
      now = stopwatch.Elapsed();
      slice.Adapt(0, now);
    }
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

  const std::uint32_t cores = AvailableCores();
  const std::uint32_t local_workers = threads * job.ranks_on_this_host();
  const Stopwatch stopwatch;
  try {
    crew.Perform([&](std::uint32_t thread) {
      // Workers that wake each other get put on one core. If they are to fill the machine, each
      // keeps its own.
      std::optional<CoreBinding> binding;
      if (local_workers % cores == 0) {
        binding.emplace((job.rank_on_this_host() * threads + thread) % cores);
      }
      Drive(*workers[thread], network.port(thread), stopwatch, crew, local_workers > cores);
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
