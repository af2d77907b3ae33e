#pragma once

#include <functional>

#include "alp/scheduler/scheduler.h"
#include "engine/threads/thread_pool.h"
#include "transport/network.h"

namespace pdesmas::detail {

// What a thread drives, a step at a time.
class Driven {
 public:
  virtual ~Driven() = default;
  // Runs up to `most` events, and never blocks.
  virtual Progress Advance(std::size_t most, Seconds now) = 0;
  // When it has something to do even if nothing arrives.
  virtual Seconds next_alarm() const = 0;
  virtual Seconds mean_cycle() const = 0;
  virtual bool done() const = 0;
};

// Has each thread of the crew drive its own until all are done. An exception ends the whole job.
void DriveAll(ThreadPool& pool, Network& network, Job& job,
              const std::function<Driven&(std::uint32_t thread)>& driven_by);

}  // namespace pdesmas::detail
