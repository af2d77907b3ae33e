#pragma once

#include <functional>

#include "alp/scheduler/scheduler.h"
#include "engine/threads/thread_pool.h"
#include "transport/network.h"

namespace pdesmas::detail {

// Work that a thread runs one step at a time: a worker, or the workers of several concurrent runs.
class Driven {
 public:
  virtual ~Driven() = default;
  // Runs up to `most` events, and never blocks.
  virtual Progress Advance(std::size_t most, Seconds now) = 0;
  // The real time at which it next needs a step, even if no packet arrives.
  virtual Seconds next_alarm() const = 0;
  virtual Seconds mean_cycle() const = 0;
  virtual bool done() const = 0;
};

// Each thread of the pool steps `driven_by(thread)` until that is done. An exception ends the whole
// job.
void DriveAll(ThreadPool& pool, Network& network, Job& job,
              const std::function<Driven&(std::uint32_t thread)>& driven_by);

}  // namespace pdesmas::detail
