#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/clock.h"
#include "core/serial/serialise.h"

namespace pdesmas::detail {

// The processes that run one simulation together. This class is a job of one process.
class Job {
 public:
  using Deliver = std::function<void(std::uint32_t thread, Buffer batch)>;

  virtual ~Job() = default;

  virtual std::uint32_t rank() const { return 0; }
  virtual std::uint32_t ranks() const { return 1; }
  virtual std::uint32_t rank_on_this_host() const { return 0; }
  virtual std::uint32_t ranks_on_this_host() const { return 1; }
  // The least time that it takes all ranks to agree on a number, if they are on several hosts.
  virtual Seconds latency() const { return {}; }
  // Throws an InputError if this many threads may not take turns to communicate.
  virtual void RequireThreads(std::uint32_t /*threads*/) const {}

  // Collectives: every rank calls them, from its main thread, while no worker runs.
  virtual std::uint64_t Least(std::uint64_t mine) { return mine; }
  virtual std::uint64_t Sum(std::uint64_t mine) { return mine; }
  virtual std::string Broadcast(std::uint32_t /*from*/, std::string text) { return text; }
  // Rank 0's value.
  template <class T>
  T Share(const T& mine) {
    const Buffer bytes = Encoded(mine);
    const std::string text =
        Broadcast(0, {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
    return Decoded<T>(std::as_bytes(std::span(text)));
  }
  // From here on, a rank that another host leaves unanswered for this long says so, adds the advice
  // and ends the job.
  virtual void WatchLinks(Seconds /*timeout*/, const std::string& /*advice*/) {}
  // Throws away every batch that is still on its way, after a run that did not start.
  virtual void DiscardBatches() {}
  // Runs `step`. If it throws on any rank, it throws the lowest such rank's error on all of them.
  void Together(const std::function<void()>& step);

  // Any worker may call these at any time.
  virtual void Send(std::uint32_t rank, std::uint32_t thread, Buffer batch);
  virtual void Poll(const Deliver& /*deliver*/) {}

  // For a fault that the other ranks cannot be told of: ends them all. Returns if there are none.
  virtual void AbortOthers(const std::string& /*reason*/) {}
};

// Whether mpirun or srun started this process.
bool StartedByMpiLauncher();

// Joins the launcher's MPI job, and leaves it on destruction. Once for each process.
std::unique_ptr<Job> JoinMpiJob();

}  // namespace pdesmas::detail
