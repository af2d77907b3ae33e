#pragma once

#include <atomic>
#include <csignal>
#include <optional>
#include <string>
#include <thread>

#include "core/clock.h"

namespace pdesmas::detail {

// Turns SIGINT, SIGTERM, SIGUSR1 and a time limit into a flag. A thread of its own takes the
// signals, so it must be made before any other thread. That thread makes no MPI call.
class Interrupts {
 public:
  // Names a file whose first byte is the signal that the process that started the job has had.
  static constexpr const char* kRelayVariable = "PDESMAS_RELAY";

  Interrupts();
  Interrupts(const Interrupts&) = delete;
  Interrupts& operator=(const Interrupts&) = delete;
  ~Interrupts();

  // Until this is called a signal kills, and so does one that comes a second or more after the
  // first. The limit counts from construction, and acts as SIGTERM.
  void Arm(std::optional<Seconds> time_limit);
  // SIGINT, SIGTERM or 0.
  int signal() const { return signal_.load(std::memory_order_relaxed); }

 private:
  void Watch(const std::stop_token& stop);
  void ReadRelay();

  Stopwatch stopwatch_;
  sigset_t signals_{};
  sigset_t former_mask_{};
  std::string relay_;
  std::atomic<bool> armed_ = false;
  std::atomic<Seconds> time_limit_ = Seconds::max();
  std::atomic<int> signal_ = 0;
  std::jthread watcher_;
};

}  // namespace pdesmas::detail
