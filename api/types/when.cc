#include "api/types/when.h"

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas {

void When::RefusePast(When when, const detail::Key& now) {
  const std::string asked =
      (when.relative() ? "after a delay of " : "at time ") + detail::FormatNumber(when.value_);
  if (std::isnan(when.value_))
    throw ModelError("cannot schedule a cycle " + asked + ", which is not a number");
  const std::string phase = when.PhaseFor(now) < now.phase()
                                ? " in phase " + std::to_string(detail::Raw(when.PhaseFor(now))) +
                                      " from phase " + std::to_string(detail::Raw(now.phase()))
                                : "";
  throw ModelError("cannot schedule a cycle " + asked + phase + ", which is in the past");
}

}  // namespace pdesmas
