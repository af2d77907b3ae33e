#pragma once

#include <mpi.h>

#include <array>
#include <map>
#include <mutex>
#include <string>
#include <thread>

#include "core/clock.h"

namespace pdesmas::detail {

// Ends the job when another rank stops responding, since MPI would wait on a broken link for ever.
// A worker may be in a long cycle, so a dedicated thread exchanges heartbeats with the next rank in
// a ring and with every rank that this one has communicated with.
class LinkWatch {
 public:
  // All ranks make and destroy theirs together. `mutex` guards every MPI call in between.
  LinkWatch(MPI_Comm world, std::mutex& mutex, Seconds timeout, std::string advice);
  LinkWatch(const LinkWatch&) = delete;
  LinkWatch& operator=(const LinkWatch&) = delete;
  ~LinkWatch();

  // Adds a rank to those watched. The caller must hold the mutex.
  void Include(int rank) { peers_.try_emplace(rank); }

 private:
  using HostName = std::array<char, MPI_MAX_PROCESSOR_NAME>;
  struct Peer {
    // Heartbeats sent since this peer was last heard. Unlike a clock, the count stands still while
    // the whole job is suspended.
    int silence = 0;
    HostName host{};
  };

  void Watch(const std::stop_token& stop);
  void Listen();
  void Beat();
  [[noreturn]] void GiveUp(int rank, const Peer& peer) const;

  MPI_Comm beats_ = MPI_COMM_NULL;
  std::mutex& mutex_;
  Seconds timeout_;
  std::string advice_;
  int rank_ = 0;
  // This host's name, which is the payload of each heartbeat.
  HostName host_{};
  std::map<int, Peer> peers_;
  std::int64_t unreceived_ = 0;
  std::jthread thread_;
};

}  // namespace pdesmas::detail
