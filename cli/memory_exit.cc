#include "cli/memory_exit.h"

#include <cxxabi.h>

#include <cstdio>
#include <cstdlib>
#include <new>
#include <typeinfo>

namespace pdesmas::detail {
namespace {

void ExitIfOutOfMemory() {
  const std::type_info* thrown = abi::__cxa_current_exception_type();
  if (thrown != nullptr && *thrown == typeid(std::bad_alloc)) {
    flockfile(stderr);  // and keeps it, as other threads may be about to say the same
    std::fputs(MemoryExit::kLine, stderr);
    std::_Exit(EXIT_FAILURE);
  }
  __gnu_cxx::__verbose_terminate_handler();
}

}  // namespace

MemoryExit::MemoryExit() {
  if (former_ == __gnu_cxx::__verbose_terminate_handler) std::set_terminate(ExitIfOutOfMemory);
}

MemoryExit::~MemoryExit() { std::set_terminate(former_); }

}  // namespace pdesmas::detail
