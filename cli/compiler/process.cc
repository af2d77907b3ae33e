#include "cli/compiler/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <system_error>
#include <thread>

#include "core/clock.h"
#include "core/text.h"
#include "transport/child.h"
#include "transport/interrupts.h"

namespace pdesmas::detail {
namespace {

// The compiler gets a process group of its own, so that one signal reaches all its stages.
pid_t StartCompiler(std::vector<std::string>& words, const std::string& out, const sigset_t& mask) {
  // If our parent has left SIGCHLD ignored, the kernel would discard the child's status.
  std::signal(SIGCHLD, SIG_DFL);
  posix_spawnattr_t attributes{};
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &mask);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
  posix_spawn_file_actions_t actions{};
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, out.c_str(),
                                   O_WRONLY | O_CREAT | O_TRUNC, 0666);
  pid_t pid = 0;
  const int error = posix_spawnp(&pid, words[0].c_str(), &actions, &attributes,
                                 NullTerminated(words).data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  if (error == 0) return pid;
  throw std::runtime_error("cannot start the compiler " + Quoted(words[0]) + ": " +
                           std::generic_category().message(error) +
                           "; install it, or name another in PDESMAS_CXX");
}

}  // namespace

DeferredSignals::DeferredSignals()
    : signals_(Interrupts::kSignals.begin(), Interrupts::kSignals.end()) {
  signals_.push_back(SIGHUP);
  // A blocked signal would stay pending even if it is ignored, as under nohup.
  std::erase_if(signals_, [](int signal) {
    struct sigaction action{};
    sigaction(signal, nullptr, &action);
    return action.sa_handler == SIG_IGN;
  });
  sigset_t blocked{};
  sigemptyset(&blocked);
  for (const int signal : signals_) sigaddset(&blocked, signal);
  pthread_sigmask(SIG_BLOCK, &blocked, &former_mask_);
}

DeferredSignals::~DeferredSignals() { pthread_sigmask(SIG_SETMASK, &former_mask_, nullptr); }

bool DeferredSignals::AnyPending() const {
  sigset_t pending{};
  sigpending(&pending);
  return std::ranges::any_of(signals_,
                             [&](int signal) { return sigismember(&pending, signal) == 1; });
}

bool RunCompiler(std::vector<std::string> words, const std::string& out,
                 const DeferredSignals& signals) {
  const pid_t pid = StartCompiler(words, out, signals.former_mask());
  int status = 0;
  pid_t ended = 0;
  while ((ended = waitpid(pid, &status, WNOHANG)) == 0) {
    if (signals.AnyPending()) kill(-pid, SIGTERM);
    std::this_thread::sleep_for(Seconds(0.01));
  }
  if (ended < 0)
    throw std::system_error(errno, std::generic_category(), "cannot wait for the compiler");
  if (signals.AnyPending()) throw std::runtime_error("interrupted");
  return WIFEXITED(status) && WEXITSTATUS(status) == 0;
}

void ReplaceThisProcess(const std::string& program, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), program);
  execv(program.c_str(), NullTerminated(arguments).data());
  throw std::runtime_error("cannot run " + program + ": " + std::generic_category().message(errno) +
                           "; PDESMAS_CACHE names another folder for compiled models");
}

}  // namespace pdesmas::detail
