#pragma once

#include <mpi.h>

#include <array>
#include <map>
#include <mutex>
#include <string>
#include <thread>

#include "core/clock.h"

namespace pdesmas::detail {

// Ends the job when another rank falls silent. MPI would wait for a cut link for ever, and a
// worker may be in a long cycle, so a thread of its own trades beats with the next rank in a ring
// and with every rank that this one has dealt with.
class LinkWatch {
 public:
  // All ranks make and destroy theirs together. `mutex` guards every MPI call in between.
  LinkWatch(MPI_Comm world, std::mutex& mutex, Seconds timeout, std::string advice);
  LinkWatch(const LinkWatch&) = delete;
  LinkWatch& operator=(const LinkWatch&) = delete;
  ~LinkWatch();

  // With the mutex held.
  void Include(int rank) { peers_.try_emplace(rank); }

 private:
  using HostName = std::array<char, MPI_MAX_PROCESSOR_NAME>;
  struct Peer {
    // In our own beats, so that a job which is suspended as a whole does not count the time.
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
  // What a beat says.
  HostName host_{};
  std::map<int, Peer> peers_;
  std::int64_t unreceived_ = 0;
  std::jthread thread_;
};

}  // namespace pdesmas::detail
