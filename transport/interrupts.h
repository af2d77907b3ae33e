#pragma once

#include <array>
#include <atomic>
#include <csignal>
#include <optional>
#include <string>
#include <thread>

#include "core/clock.h"

namespace pdesmas::detail {

// Turns SIGINT, SIGTERM, SIGUSR1 and a time limit into a flag. A dedicated thread waits for the
// signals, and makes no MPI call. Threads that start later inherit a mask that blocks the signals,
// and those that exist already pass them on.
class Interrupts {
 public:
  // The environment variable that names the relay file. The process that started the job writes a
  // signal that it has received as that file's first byte.
  static constexpr const char* kRelayVariable = "PDESMAS_RELAY";
  static constexpr std::array kSignals = {SIGINT, SIGTERM, SIGUSR1};
  static sigset_t SignalSet();

  Interrupts();
  Interrupts(const Interrupts&) = delete;
  Interrupts& operator=(const Interrupts&) = delete;
  ~Interrupts();

  // Before this call, a signal kills the process. After it, a signal does so only if it comes a
  // second or more after the first. `time_limit` counts from construction, and acts as SIGTERM.
  void Arm(std::optional<Seconds> time_limit);
  // SIGINT, SIGTERM or 0.
  int signal() const { return signal_.load(std::memory_order_relaxed); }

 private:
  void Watch(const std::stop_token& stop);
  void ReadRelay();

  Stopwatch stopwatch_;
  sigset_t signals_ = SignalSet();
  sigset_t former_mask_{};
  std::array<struct sigaction, kSignals.size()> former_actions_{};
  std::string relay_;
  std::atomic<bool> armed_ = false;
  std::atomic<Seconds> time_limit_ = Seconds::max();
  std::atomic<int> signal_ = 0;
  std::jthread watcher_;
};

}  // namespace pdesmas::detail
