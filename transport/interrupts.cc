#include "transport/interrupts.h"

#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>
#include <system_error>

#include "core/os/descriptor.h"
#include "core/os/process_limits.h"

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

// Runs on a thread that does not block the signal, such as one of a BLAS that started before Main.
// It blocks the signal there, through the mask that the kernel restores after a handler, and sends
// it again. So the signal ends up with the watcher, and the handler needs no global.
void PassSignalOn(int signal, siginfo_t* /*info*/, void* context) {
  sigaddset(&static_cast<ucontext_t*>(context)->uc_sigmask, signal);
  kill(getpid(), signal);
}

}  // namespace

sigset_t Interrupts::SignalSet() {
  sigset_t set{};
  sigemptyset(&set);
  for (const int signal : kSignals) sigaddset(&set, signal);
  return set;
}

Interrupts::Interrupts() {
  if (const char* relay = std::getenv(kRelayVariable)) relay_ = relay;
  // With SIGXFSZ ignored, a write beyond the file size limit fails with an error that names the
  // file, as on a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  pthread_sigmask(SIG_BLOCK, &signals_, &former_mask_);
  try {
    watcher_ = std::jthread([this](const std::stop_token& stop) { Watch(stop); });
  } catch (const std::system_error& error) {
    pthread_sigmask(SIG_SETMASK, &former_mask_, nullptr);
    throw std::runtime_error("cannot start a thread: " + error.code().message() +
                             LimitsOnThreads());
  }
  struct sigaction action{};
  action.sa_sigaction = PassSignalOn;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  for (std::size_t i = 0; i < kSignals.size(); ++i)
    sigaction(kSignals[i], &action, &former_actions_[i]);
}

Interrupts::~Interrupts() {
  watcher_.request_stop();
  pthread_kill(watcher_.native_handle(), SIGUSR1);
  watcher_.join();
  for (std::size_t i = 0; i < kSignals.size(); ++i)
    sigaction(kSignals[i], &former_actions_[i], nullptr);
  pthread_sigmask(SIG_SETMASK, &former_mask_, nullptr);
}

void Interrupts::Arm(std::optional<Seconds> time_limit) {
  time_limit_ = time_limit.value_or(Seconds::max());
  armed_ = true;
}

// Allocates nothing, since this thread could not report that memory has run out.
void Interrupts::ReadRelay() {
  const Descriptor relay(open(relay_.c_str(), O_RDONLY | O_CLOEXEC));
  if (!relay && errno == ENOENT) std::_Exit(EXIT_FAILURE);  // the job's parent process has died
  if (char signal = 0; read(relay.get(), &signal, 1) == 1)
    signal_ = signal == SIGINT ? SIGINT : SIGTERM;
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
