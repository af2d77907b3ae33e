#pragma once

#include <exception>

namespace pdesmas::detail {

// While it lives, an allocation that fails where nothing can catch it, as in a destructor, ends the
// process with one line and status 1. A terminate handler of the program's own is left in place.
class MemoryExit {
 public:
  MemoryExit();
  MemoryExit(const MemoryExit&) = delete;
  MemoryExit& operator=(const MemoryExit&) = delete;
  ~MemoryExit();

  // The line, which takes no memory to print.
  static constexpr const char* kLine =
      "pdesmas: out of memory; raise ulimit -v if it is set, or lower --threads\n";

 private:
  std::terminate_handler former_ = std::get_terminate();
};

}  // namespace pdesmas::detail
