#include "engine/drive.h"

#include <optional>
#include <thread>

#include "core/machine.h"
#include "engine/idler.h"
#include "engine/pacing.h"
#include "engine/slice.h"

namespace pdesmas::detail {
namespace {

// A step that runs no event and still takes this long has flushed writes or taken samples.
constexpr Seconds kChoreTime{50e-6};

void Drive(Driven& worker, Network::Port& port, const Stopwatch& stopwatch, const Crew& crew,
           Seconds slice_time, bool shares_core) {
  Slice slice(slice_time);
  Idler idler;
  Seconds now = stopwatch.Elapsed();
  while (!worker.done() && !crew.failed()) {
    const Seconds began = now;
    const Progress step = worker.Advance(slice.size(), began);
    now = stopwatch.Elapsed();
    if (step.gvt_moved) idler.NoteGvtMoved(now);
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

void DriveAll(Crew& crew, Network& network, Job& job,
              const std::function<Driven&(std::uint32_t thread)>& driven_by) {
  const std::uint32_t threads = crew.size();
  const std::uint32_t cores = AvailableCores();
  const std::uint32_t local_workers = threads * job.ranks_on_this_host();
  const Seconds slice_time = Pacing::For(job.latency()).slice;
  const Stopwatch stopwatch;
  try {
    crew.Perform([&](std::uint32_t thread) {
      // Workers that wake each other get put on one core. If they are to fill the machine, each
      // keeps its own.
      std::optional<CoreBinding> binding;
      if (local_workers % cores == 0) {
        binding.emplace((job.rank_on_this_host() * threads + thread) % cores);
      }
      Drive(driven_by(thread), network.port(thread), stopwatch, crew, slice_time,
            local_workers > cores);
    });
  } catch (const std::exception& error) {
    job.AbortOthers(error.what());
    throw;
  }
}

}  // namespace pdesmas::detail
