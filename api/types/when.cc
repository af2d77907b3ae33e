#include "api/types/when.h"

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas {

void When::RefusePast(const detail::Key& now) const {
  const std::string asked =
      (relative_ ? "after a delay of " : "at time ") + detail::FormatNumber(value_);
  if (std::isnan(value_))
    throw ModelError("cannot schedule a cycle " + asked + ", which is not a number");
  const std::string phase = phase_ && *phase_ < now.phase()
                                ? " in phase " + std::to_string(detail::Raw(*phase_)) +
                                      " from phase " + std::to_string(detail::Raw(now.phase()))
                                : "";
  throw ModelError("cannot schedule a cycle " + asked + phase + ", which is in the past");
}

}  // namespace pdesmas
