#include "core/threads/sandbox.h"

#include <link.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <exception>
#include <memory>
#include <mutex>
#include <tuple>
#include <utility>

#include "core/os/globals.h"

namespace pdesmas::detail {
namespace {

constexpr std::chrono::nanoseconds kTick{10'000'000};
// One that comes too late is ignored, and debuggers pass it on in silence.
constexpr int kTickSignal = SIGURG;
constexpr std::array kHandledSignals = {SIGSEGV, SIGBUS,  SIGFPE,     SIGILL,
                                        SIGTRAP, SIGABRT, kTickSignal};

// A handler can be given nothing but globals.
constinit thread_local Sandbox* running_sandbox = nullptr;
constinit thread_local const CrashNote* crash_note = nullptr;
struct FormerHandlers {
  std::mutex mutex;
  int users = 0;
  std::array<struct sigaction, NSIG> actions{};
  std::terminate_handler terminate = nullptr;
} former_handlers;

std::uintptr_t InstructionOf(const void* context) {
  const mcontext_t& registers = static_cast<const ucontext_t*>(context)->uc_mcontext;
#if defined(__x86_64__)
  return static_cast<std::uintptr_t>(registers.gregs[REG_RIP]);
#else
  return registers.pc;
#endif
}

void OnSignal(int signal, siginfo_t* info, void* context) {
  if (signal != kTickSignal) {
    const bool is_own = info->si_code > 0 || info->si_pid == getpid();
    if (running_sandbox != nullptr && is_own) running_sandbox->Leave(Sandbox::End::kCrashed);
    if (crash_note != nullptr && is_own) std::exchange(crash_note, nullptr)->Print();
  } else if (info->si_code == SI_TIMER && info->si_value.sival_ptr == &former_handlers) {
    if (running_sandbox != nullptr) running_sandbox->OnTick(InstructionOf(context));
    return;
  }
  const struct sigaction& former = former_handlers.actions[signal];
  if (former.sa_handler != SIG_DFL && former.sa_handler != SIG_IGN) {
    (former.sa_flags & SA_SIGINFO) != 0 ? former.sa_sigaction(signal, info, context)
                                        : former.sa_handler(signal);
  } else if (signal != kTickSignal) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

// The usual handler would print a message, and then abort.
void OnTerminate() {
  if (running_sandbox != nullptr) running_sandbox->Leave(Sandbox::End::kCrashed);
  former_handlers.terminate();
}

// A handler needs a stack of its own if the crash is an overflow. The thread may have one already.
class SignalStack {
 public:
  SignalStack() {
    constexpr std::size_t kSize = std::size_t{128} << 10;
    if (stack_t old{}; sigaltstack(nullptr, &old) != 0 || (old.ss_flags & SS_DISABLE) == 0) return;
    memory_ = std::make_unique_for_overwrite<std::byte[]>(kSize);
    const stack_t stack{.ss_sp = memory_.get(), .ss_flags = 0, .ss_size = kSize};
    sigaltstack(&stack, nullptr);
  }
  SignalStack(const SignalStack&) = delete;
  SignalStack& operator=(const SignalStack&) = delete;
  ~SignalStack() {
    const stack_t none{.ss_sp = nullptr, .ss_flags = SS_DISABLE, .ss_size = 0};
    if (memory_) sigaltstack(&none, nullptr);
  }

 private:
  std::unique_ptr<std::byte[]> memory_;
};

// The bounds of the loaded segment that holds an address.
std::array<std::uintptr_t, 2> SegmentOf(const void* address) {
  using Bounds = std::array<std::uintptr_t, 2>;
  Bounds bounds{reinterpret_cast<std::uintptr_t>(address), 0};
  dl_iterate_phdr(
      [](dl_phdr_info* object, std::size_t /*size*/, void* data) {
        Bounds& found = *static_cast<Bounds*>(data);
        for (const auto& segment : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
          const std::uintptr_t begin = object->dlpi_addr + segment.p_vaddr;
          if (segment.p_type != PT_LOAD || found[0] - begin >= segment.p_memsz) continue;
          found = {begin, begin + segment.p_memsz};
          return 1;
        }
        return 0;
      },
      &bounds);
  return bounds;
}

}  // namespace

// No signal is blocked while a handler runs, so that a jump out of it need not restore the mask.
CrashHandlers::CrashHandlers() {
  static thread_local const SignalStack stack;
  const std::scoped_lock lock(former_handlers.mutex);
  if (former_handlers.users++ > 0) return;
  struct sigaction action{};
  action.sa_sigaction = OnSignal;
  action.sa_flags = SA_SIGINFO | SA_NODEFER | SA_ONSTACK | SA_RESTART;
  for (const int signal : kHandledSignals)
    sigaction(signal, &action, &former_handlers.actions[signal]);
  former_handlers.terminate = std::set_terminate(OnTerminate);
}

CrashHandlers::~CrashHandlers() {
  const std::scoped_lock lock(former_handlers.mutex);
  if (--former_handlers.users > 0) return;
  for (const int signal : kHandledSignals)
    sigaction(signal, &former_handlers.actions[signal], nullptr);
  std::set_terminate(former_handlers.terminate);
}

CrashNote::CrashNote(Describe describe, const void* subject)
    : describe_(describe), subject_(subject) {
  crash_note = this;
}

CrashNote::~CrashNote() { crash_note = nullptr; }

void CrashNote::Print() const {
  std::array<char, 1024> text{};
  describe_(subject_, text);
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, text.data(), strlen(text.data()));
}

// The timer counts the thread's processor time, so a thread that has lost its core is not stopped.
Sandbox::Sandbox(const void* code) : guards_(ProgramGlobals().guards) {
  std::tie(code_begin_, code_end_) = std::tuple_cat(SegmentOf(code));
  sigevent event{};
  event.sigev_notify = SIGEV_THREAD_ID;
  event.sigev_signo = kTickSignal;
  event.sigev_value.sival_ptr = &former_handlers;
  event._sigev_un._tid = static_cast<pid_t>(syscall(SYS_gettid));
  has_timer_ = timer_create(CLOCK_THREAD_CPUTIME_ID, &event, &timer_) == 0;
  const itimerspec period{{0, kTick.count()}, {0, kTick.count()}};
  if (has_timer_) timer_settime(timer_, 0, &period, nullptr);
}

Sandbox::~Sandbox() {
  if (has_timer_) timer_delete(timer_);
}

// With no timer, the code is not safe to run.
Sandbox::End Sandbox::Run(Seconds patience, const std::function<void()>& code) {
  if (!has_timer_) return End::kCrashed;
  most_ticks_ = patience / kTick;
  ticks_ = 0;
  switch (sigsetjmp(way_out_, 0)) {
    case 0:
      break;
    case static_cast<int>(End::kCrashed):
      return End::kCrashed;
    default:
      return End::kOverran;
  }
  const std::unique_ptr<Sandbox, void (*)(Sandbox*)> scope(
      running_sandbox = this, [](Sandbox* /*self*/) { running_sandbox = nullptr; });
  code();
  return End::kReturned;
}

void Sandbox::Leave(End end) {
  running_sandbox = nullptr;
  siglongjmp(way_out_, static_cast<int>(end));
}

// A static that is half built would stay locked. Its guard's second byte is set meanwhile.
void Sandbox::OnTick(std::uintptr_t instruction) {
  ticks_ = ticks_ + 1;
  const auto is_half_built = [](const std::byte* guard) {
    return guard[0] == std::byte{0} && guard[1] != std::byte{0};
  };
  if (ticks_ > most_ticks_ && instruction >= code_begin_ && instruction < code_end_ &&
      std::ranges::none_of(guards_, is_half_built))
    Leave(End::kOverran);
}

}  // namespace pdesmas::detail
