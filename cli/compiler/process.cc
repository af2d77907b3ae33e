#include "cli/compiler/process.h"

#include <unistd.h>

#include <system_error>

#include "core/text.h"
#include "transport/child.h"
#include "transport/interrupts.h"

namespace pdesmas::detail {

// A blocked signal would stay pending even if it is ignored, as SIGINT is in the background.
DeferredSignals::DeferredSignals() : signals_(Interrupts::SignalSet()) {
  for (int signal = 1; signal <= SIGSYS; ++signal) {
    struct sigaction action{};
    if (sigaction(signal, nullptr, &action) == 0 && action.sa_handler == SIG_IGN)
      sigdelset(&signals_, signal);
  }
  pthread_sigmask(SIG_BLOCK, &signals_, &former_mask_);
}

DeferredSignals::~DeferredSignals() { pthread_sigmask(SIG_SETMASK, &former_mask_, nullptr); }

bool DeferredSignals::AnyPending() const {
  sigset_t pending{};
  sigpending(&pending);
  sigandset(&pending, &pending, &signals_);
  return sigisemptyset(&pending) == 0;
}

std::optional<std::string> RunCompiler(const std::vector<std::string>& words,
                                       const DeferredSignals& signals) try {
  Child compiler({words[0], words, OwnEnvironment(), signals.former_mask(), false});
  std::string printed;
  const int status = compiler.Follow([&](const std::string& out, const std::string& /*errors*/) {
    printed += out;
    if (signals.AnyPending()) compiler.Signal(SIGTERM);
  });
  if (signals.AnyPending()) throw std::runtime_error("interrupted");
  return status == 0 ? std::optional(printed) : std::nullopt;
} catch (const std::system_error& error) {
  throw std::runtime_error("cannot start the compiler " + Quoted(words[0]) + ": " +
                           error.code().message() + "; install it, or name another in PDESMAS_CXX");
}

void ReplaceThisProcess(const std::string& program, std::vector<std::string> arguments) {
  arguments.insert(arguments.begin(), program);
  execv(program.c_str(), NullTerminated(arguments).data());
  throw std::runtime_error("cannot run " + program + ": " + std::generic_category().message(errno) +
                           "; PDESMAS_CACHE names another folder for compiled models");
}

}  // namespace pdesmas::detail
