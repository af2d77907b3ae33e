// The plain rule for announcements: a read waits for every earlier cycle that has been announced by
// an agent whose last cycle wrote the variable. It keeps no statistics.
#pragma once

#include "throttling/policy.h"

namespace pdesmas::detail {

class Announced final : public Policy {
 public:
  bool WatchesAccesses() const override { return true; }
  bool UsesAnnouncements() const override { return true; }
  bool Awaits(const ReadAccess& /*read*/, const Announcement& /*cycle*/) override { return true; }
};

}  // namespace pdesmas::detail
