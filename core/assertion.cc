#include "core/assertion.h"

#include <cstdio>
#include <cstdlib>

namespace pdesmas::detail {

void FailAssertion(const char* invariant, const char* condition, const char* file, int line) {
  std::fprintf(stderr, "pdesmas: broken invariant: %s\n  %s:%d: %s\n", invariant, file, line,
               condition);
  std::abort();
}

}  // namespace pdesmas::detail
