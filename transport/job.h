#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "core/clock.h"
#include "core/os/core_share.h"
#include "core/serial/serialise.h"

namespace pdesmas::detail {

// The processes (ranks) that run one simulation together. This base class implements a job of one
// process.
class Job {
 public:
  using Deliver = std::function<void(std::uint32_t thread, Buffer batch)>;

  virtual ~Job() = default;

  virtual std::uint32_t rank() const { return 0; }
  virtual std::uint32_t ranks() const { return 1; }
  virtual std::uint32_t ranks_on_this_host() const { return 1; }
  virtual CoreShare core_share() const { return CoreShare::OfLoneRank(); }
  // The least time that an all-reduce took when measured, or zero if all ranks are on one host.
  virtual Seconds latency() const { return {}; }
  // Throws an InputError if the job cannot serve this many threads in each rank.
  virtual void RequireThreads(std::uint32_t /*threads*/) const {}

  // Collectives: every rank calls them, from its main thread, while no worker runs.
  virtual std::uint64_t Least(std::uint64_t mine) { return mine; }
  virtual std::uint64_t Sum(std::uint64_t mine) { return mine; }
  virtual std::string Broadcast(std::uint32_t /*from*/, std::string text) { return text; }
  // Returns rank 0's value on every rank.
  template <class T>
  T Share(const T& mine) {
    const Buffer bytes = Encoded(mine);
    const std::string text =
        Broadcast(0, {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
    return Decoded<T>(std::as_bytes(std::span(text)));
  }
  // Starts to watch the links between hosts. A rank that hears nothing from a peer for `timeout`
  // prints an error, followed by `advice`, and ends the job.
  virtual void WatchLinks(Seconds /*timeout*/, const std::string& /*advice*/) {}
  // Throws away every batch that is still on its way, after a run that did not start.
  virtual void DiscardBatches() {}
  // Runs `step`. If it throws on any rank, it throws the lowest such rank's error on all of them.
  void Together(const std::function<void()>& step);

  // Any worker may call these at any time.
  virtual void Send(std::uint32_t rank, std::uint32_t thread, Buffer batch);
  virtual void Poll(const Deliver& /*deliver*/) {}

  // Aborts the whole job, for a fault that cannot be reported to the other ranks. If there are no
  // other ranks, it just returns.
  virtual void AbortOthers(const std::exception& /*fault*/) {}
};

// Joins the launcher's MPI job, and leaves it on destruction.
std::unique_ptr<Job> JoinMpiJob();

// How the MPI library that is loaded describes itself: "Open MPI v4.1.4, package: ...".
std::string MpiLibraryVersion();

}  // namespace pdesmas::detail
