#pragma once

#include <sched.h>

#include <cstdint>

namespace pdesmas::detail {

// The cores that this process may run on.
std::uint32_t AvailableCores();

// Keeps this thread on one of the cores that it may run on, for as long as it lives.
class CoreBinding {
 public:
  explicit CoreBinding(std::uint32_t index);
  CoreBinding(const CoreBinding&) = delete;
  CoreBinding& operator=(const CoreBinding&) = delete;
  ~CoreBinding();

 private:
  cpu_set_t allowed_{};
};

}  // namespace pdesmas::detail
