#include "transport/interrupts.h"

#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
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

// A handler can be given nothing but a global.
std::atomic<bool> pipe_is_broken = false;
sigset_t signals_to_block;

// It changes the mask that the kernel restores after the handler.
void BlockOnThisThread(int /*signal*/, siginfo_t* /*info*/, void* context) {
  sigset_t& mask = static_cast<ucontext_t*>(context)->uc_sigmask;
  for (int signal = 1; signal <= SIGSYS; ++signal) {
    if (sigismember(&signals_to_block, signal) == 1) sigaddset(&mask, signal);
  }
}

bool HasDefaultAction(int signal) {
  struct sigaction action{};
  return sigaction(signal, nullptr, &action) == 0 && action.sa_handler == SIG_DFL;
}

}  // namespace

sigset_t Interrupts::SignalSet() {
  sigset_t set{};
  sigemptyset(&set);
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1}) sigaddset(&set, signal);
  for (const int signal : {SIGHUP, SIGUSR2, SIGXCPU}) {
    if (HasDefaultAction(signal)) sigaddset(&set, signal);
  }
  return set;
}

Interrupts::Interrupts() {
  if (const char* relay = std::getenv(kRelayVariable)) relay_ = relay;
  // With SIGXFSZ ignored, a write beyond the file size limit fails with an error that names the
  // file, as on a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  pthread_sigmask(SIG_BLOCK, &signals_, &former_mask_);
  BlockOnOlderThreads();
  try {
    watcher_ = std::jthread([this](const std::stop_token& stop) { Watch(stop); });
  } catch (const std::system_error& error) {
    sigaction(SIGURG, &former_urgent_, nullptr);
    pthread_sigmask(SIG_SETMASK, &former_mask_, nullptr);
    throw std::runtime_error("cannot start a thread: " + error.code().message() +
                             LimitsOnThreads());
  }
}

// Such as those that a BLAS starts before Main. A thread can change only its own mask, so each is
// sent a signal that does no harm if it comes too late.
void Interrupts::BlockOnOlderThreads() {
  signals_to_block = signals_;
  struct sigaction action{};
  action.sa_sigaction = BlockOnThisThread;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  sigaction(SIGURG, &action, &former_urgent_);
  std::error_code ignored;
  for (const auto& task : std::filesystem::directory_iterator("/proc/self/task", ignored))
    syscall(SYS_tgkill, getpid(), std::stoi(task.path().filename()), SIGURG);
}

Interrupts::~Interrupts() {
  watcher_.request_stop();
  pthread_kill(watcher_.native_handle(), SIGUSR1);
  watcher_.join();
  sigaction(SIGURG, &former_urgent_, nullptr);
  if (handles_pipe_) std::signal(SIGPIPE, SIG_DFL);
  pipe_is_broken = false;
  pthread_sigmask(SIG_SETMASK, &former_mask_, nullptr);
}

void Interrupts::Arm(std::optional<Seconds> time_limit) {
  time_limit_ = time_limit.value_or(Seconds::max());
  armed_ = true;
  // It goes to the thread that writes, so the watcher cannot wait for it.
  handles_pipe_ = HasDefaultAction(SIGPIPE);
  if (handles_pipe_) std::signal(SIGPIPE, [](int /*signal*/) { pipe_is_broken = true; });
}

int Interrupts::signal() const {
  const int signal = signal_.load(std::memory_order_relaxed);
  return signal == 0 && pipe_is_broken.load(std::memory_order_relaxed) ? SIGTERM : signal;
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
    // Only the process that has started the job knows whether it runs under nohup.
    if (signal > 0 && (signal != SIGHUP || relay_.empty())) {
      const bool repeats_by_itself = signal == SIGHUP || signal == SIGXCPU;
      if (!armed_ || (!repeats_by_itself && now > first.value_or(now) + kDuplicateSignalWindow))
        DieOf(signal);
      first = first.value_or(now);
      signal_ = signal == SIGINT ? SIGINT : SIGTERM;
    }
    if (!relay_.empty()) ReadRelay();
    if (signal_ == 0 && now > time_limit_.load()) signal_ = SIGTERM;
  }
}

}  // namespace pdesmas::detail
