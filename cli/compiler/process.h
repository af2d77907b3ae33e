// Starting the compiler, and then the program that it has made.
#pragma once

#include <csignal>
#include <optional>
#include <string>
#include <vector>

namespace pdesmas::detail {

// While this object lives, a signal to stop stays pending. So it ends the process only after
// younger objects have cleaned up. No other thread may be running.
class DeferredSignals {
 public:
  DeferredSignals();
  DeferredSignals(const DeferredSignals&) = delete;
  DeferredSignals& operator=(const DeferredSignals&) = delete;
  ~DeferredSignals();

  bool AnyPending() const;
  const sigset_t& former_mask() const { return former_mask_; }

 private:
  sigset_t signals_;
  sigset_t former_mask_{};
};

// Returns what the command has printed, or nothing if it has failed. It has this process's standard
// error. If a signal is pending, it is stopped with all that it has started.
std::optional<std::string> RunCompiler(const std::vector<std::string>& words,
                                       const DeferredSignals& signals);

[[noreturn]] void ReplaceThisProcess(const std::string& program,
                                     std::vector<std::string> arguments);

}  // namespace pdesmas::detail
