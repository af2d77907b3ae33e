#pragma once

#include "core/clock.h"

namespace pdesmas::detail {

// The kernel's only access to real time while it runs a cycle. A seeded run replaces it, so that
// its schedule depends on the seed alone. This one is the machine's, and any thread may use it.
class CycleClock {
 public:
  virtual ~CycleClock() = default;

  // Measured from an arbitrary origin.
  virtual Seconds Now();
  // Computes for this much processor time, to stand in for an agent that deliberates.
  virtual void Think(double microseconds);
};

}  // namespace pdesmas::detail
