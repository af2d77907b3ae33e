#pragma once

#include <sched.h>

#include <cstdint>

namespace pdesmas::detail {

// The cores that this process may run on.
cpu_set_t AllowedCores();

// Binds the calling thread to one core, the `index`th of those that it may run on, until this
// object is destroyed.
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
