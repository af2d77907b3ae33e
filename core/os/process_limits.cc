#include "core/os/process_limits.h"

#include <sys/resource.h>

#include "core/errors.h"
#include "core/os/memory_watch.h"

namespace pdesmas::detail {
namespace {

// Linux always limits processes, by default to more than this, and then it is seldom the cause.
constexpr rlim_t kAmpleProcesses = 10'000;

std::string NamedUlimit(int resource, const std::string& flag) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return "";
  const std::string start = "; ulimit " + flag + " is ";
  if (resource != RLIMIT_NPROC) return start + FormatBytes(limit.rlim_cur);
  return limit.rlim_cur < kAmpleProcesses ? start + std::to_string(limit.rlim_cur) : "";
}

std::string LimitsOnMemory() {
  return NamedUlimit(RLIMIT_AS, "-v") + NamedUlimit(RLIMIT_DATA, "-d");
}

}  // namespace

// An error that has come from a cycle or from another rank has kept only its text.
std::string CauseWithLimits(const std::exception& error) {
  const std::string cause = CauseOf(error);
  return cause.ends_with(CauseOf(std::bad_alloc())) ? cause + LimitsOnMemory() : cause;
}

// Each thread's stack counts as memory, and `ulimit -s` is its size.
std::string LimitsOnThreads() {
  const std::string memory = LimitsOnMemory();
  return memory + (memory.empty() ? "" : NamedUlimit(RLIMIT_STACK, "-s")) +
         NamedUlimit(RLIMIT_NPROC, "-u");
}

}  // namespace pdesmas::detail
