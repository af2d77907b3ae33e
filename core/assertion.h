#pragma once

namespace pdesmas::detail {

// Set by `--config=assert` and by the sanitizer builds. It does not follow NDEBUG, because a user's
// program compiles some of these headers with flags of its own.
#ifdef PDESMAS_ASSERTIONS
inline constexpr bool kAssertions = true;
#else
inline constexpr bool kAssertions = false;
#endif

// Prints the invariant and aborts. It does not throw, because an exception inside a cycle would be
// taken for the model's own, and could be rolled back.
[[noreturn]] void FailAssertion(const char* invariant, const char* condition, const char* file,
                                int line);

}  // namespace pdesmas::detail

// States an invariant of the kernel. The condition is always compiled, but is evaluated only if
// assertions are on. It must have no side effect, so that a seed gives one schedule in every build.
#define PDESMAS_ASSERT(condition, invariant)      \
  (!::pdesmas::detail::kAssertions || (condition) \
       ? void()                                   \
       : ::pdesmas::detail::FailAssertion(invariant, #condition, __FILE__, __LINE__))
