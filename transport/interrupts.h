#pragma once

#include <atomic>
#include <csignal>
#include <optional>
#include <string>
#include <thread>

#include "core/clock.h"

namespace pdesmas::detail {

// Turns the signals that stop a run, a broken pipe and a time limit into a flag. A dedicated thread
// waits for the signals, and makes no MPI call. All other threads block them, so it does not matter
// what a library does to their handlers, as METIS does to SIGTERM's.
class Interrupts {
 public:
  // The environment variable that names the relay file. The process that started the job writes a
  // signal that it has received as that file's first byte.
  static constexpr const char* kRelayVariable = "PDESMAS_RELAY";
  // SIGINT, SIGTERM and SIGUSR1. Also SIGHUP, SIGUSR2 and SIGXCPU, unless they are ignored, as
  // under nohup, or the program handles them itself.
  static sigset_t SignalSet();

  Interrupts();
  Interrupts(const Interrupts&) = delete;
  Interrupts& operator=(const Interrupts&) = delete;
  ~Interrupts();

  // Before this call, a signal kills the process. After it, a signal does so only if it comes a
  // second or more after the first, and from a person. `time_limit` counts from construction, and
  // acts as SIGTERM.
  void Arm(std::optional<Seconds> time_limit);
  // SIGINT, SIGTERM or 0.
  int signal() const;

 private:
  void Watch(const std::stop_token& stop);
  void ReadRelay();
  void BlockOnOlderThreads();

  Stopwatch stopwatch_;
  sigset_t signals_ = SignalSet();
  sigset_t former_mask_{};
  struct sigaction former_urgent_{};
  bool handles_pipe_ = false;
  std::string relay_;
  std::atomic<bool> armed_ = false;
  std::atomic<Seconds> time_limit_ = Seconds::max();
  std::atomic<int> signal_ = 0;
  std::jthread watcher_;
};

}  // namespace pdesmas::detail
