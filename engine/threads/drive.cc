#include "engine/threads/drive.h"

#include <optional>
#include <thread>
#include <utility>

#include "core/os/machine.h"
#include "engine/threads/core_sharing.h"
#include "engine/threads/idler.h"
#include "engine/threads/pacing.h"
#include "engine/threads/slice.h"

namespace pdesmas::detail {
namespace {

// A step that runs no event and still takes this long has flushed writes or taken samples.
constexpr Seconds kLeastBusyStep{50e-6};

// Runs one worker on this thread, and decides what the thread does between its steps.
class Driver {
 public:
  Driver(Driven& worker, Network::Port& port, const Stopwatch& stopwatch, Seconds slice_time,
         unsigned sharers)
      : worker_(worker),
        port_(port),
        stopwatch_(stopwatch),
        slice_(slice_time),
        sharing_(sharers, slice_time) {}

  void Step() {
    const Seconds began = now_;
    const Progress step = worker_.Advance(slice_.size(), began);
    now_ = stopwatch_.Elapsed();
    if (step.gvt_moved) idler_.NoteGvtMoved(now_);
    if (step.taken > 0 || now_ - began > kLeastBusyStep) {
      idler_.NoteWork(began, now_);
    } else if (step.idle) {
      Wait();
    }
    slice_.Adapt(step.taken, now_);
    // Yield a shared core after each slice. The operating system would otherwise let this worker
    // run for milliseconds, far ahead of the one that is waiting for the core.
    if (sharing_.shared() && step.taken > 0 && sharing_.YieldsAt(now_)) {
      Yield();
      slice_.Adapt(0, now_);
    }
  }

 private:
  void Wait() {
    const Seconds to_alarm = worker_.next_alarm() - now_;
    // A shared core is handed over without a nap, however heavy the cycles are.
    const Seconds cycle = sharing_.shared() ? Seconds(0) : worker_.mean_cycle();
    if (const Seconds nap = std::min(idler_.NapAt(now_, cycle), to_alarm); nap > Seconds(0)) {
      port_.Sleep(nap);
    } else if (!sharing_.shared()) {
      if (!idler_.SpinsAt(now_)) std::this_thread::yield();
    } else if (sharing_.YieldsAt(now_)) {
      Yield();
    } else if (to_alarm > Seconds(0)) {
      port_.Sleep(std::min(sharing_.sleep(), to_alarm));
    }
    now_ = stopwatch_.Elapsed();
  }

  void Yield() {
    std::this_thread::yield();
    const Seconds began = std::exchange(now_, stopwatch_.Elapsed());
    sharing_.NoteYield(began, now_);
  }

  Driven& worker_;
  Network::Port& port_;
  const Stopwatch& stopwatch_;
  Slice slice_;
  CoreSharing sharing_;
  Idler idler_;
  Seconds now_ = stopwatch_.Elapsed();
};

}  // namespace

void DriveAll(ThreadPool& pool, Network& network, Job& job,
              const std::function<Driven&(std::uint32_t thread)>& driven_by) {
  const std::uint32_t threads = pool.size();
  const CoreShare share = job.core_share();
  const Seconds slice_time = Pacing::For(job.latency()).slice;
  const Stopwatch stopwatch;
  try {
    pool.Perform([&](std::uint32_t thread) {
      std::optional<CoreBinding> binding;
      if (const auto core = share.CoreFor(thread, threads)) binding.emplace(*core);
      Driven& worker = driven_by(thread);
      Driver driver(worker, network.port(thread), stopwatch, slice_time, share.Sharers(threads));
      while (!worker.done() && !pool.failed()) driver.Step();
    });
  } catch (const std::exception& error) {
    job.AbortOthers(error);
    throw;
  }
}

}  // namespace pdesmas::detail
