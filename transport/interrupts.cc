#include "transport/interrupts.h"

#include <cstdlib>
#include <fstream>

namespace pdesmas::detail {
namespace {

constexpr timespec kWatchInterval{0, 20'000'000};
// `timeout` and job scripts often send one signal twice over.
constexpr Seconds kDuplicateSignalWindow{1};

[[noreturn]] void DieOf(int signal) {
  sigset_t one{};
  sigemptyset(&one);
  sigaddset(&one, signal);
  std::signal(signal, SIG_DFL);
  pthread_sigmask(SIG_UNBLOCK, &one, nullptr);
  std::raise(signal);
  std::_Exit(128 + signal);
}

}  // namespace

Interrupts::Interrupts() {
  if (const char* relay = std::getenv(kRelayVariable)) relay_ = relay;
  // With SIGXFSZ ignored, a write beyond the file size limit fails with an error that names the
  // file, as on a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  sigemptyset(&signals_);
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1}) sigaddset(&signals_, signal);
  pthread_sigmask(SIG_BLOCK, &signals_, &former_mask_);
  watcher_ = std::jthread([this](const std::stop_token& stop) { Watch(stop); });
}

Interrupts::~Interrupts() {
  watcher_.request_stop();
  pthread_kill(watcher_.native_handle(), SIGUSR1);
  watcher_.join();
  pthread_sigmask(SIG_SETMASK, &former_mask_, nullptr);
}

void Interrupts::Arm(std::optional<Seconds> time_limit) {
  time_limit_ = time_limit.value_or(Seconds::max());
  armed_ = true;
}

void Interrupts::ReadRelay() {
  std::ifstream relay(relay_);
  if (!relay && errno == ENOENT) std::_Exit(EXIT_FAILURE);  // the job's parent process has died
  if (const int signal = relay.get(); signal > 0) signal_ = signal;
}

void Interrupts::Watch(const std::stop_token& stop) {
  std::optional<Seconds> first;
  while (true) {
    const int signal = sigtimedwait(&signals_, nullptr, &kWatchInterval);
    if (stop.stop_requested()) return;
    const Seconds now = stopwatch_.Elapsed();
    if (signal > 0) {
      if (!armed_ || now > first.value_or(now) + kDuplicateSignalWindow) DieOf(signal);
      first = first.value_or(now);
      signal_ = signal == SIGINT ? SIGINT : SIGTERM;
    }
    if (!relay_.empty()) ReadRelay();
    if (signal_ == 0 && now > time_limit_.load()) signal_ = SIGTERM;
  }
}

}  // namespace pdesmas::detail
