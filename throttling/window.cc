#include "throttling/window.h"

#include <algorithm>

namespace pdesmas::detail {
namespace {

constexpr double kAdaptive = -1;
// The share of replayed cycles above which the window shrinks, and below which it may grow.
constexpr double kWasteful = 0.05;
constexpr double kHarmless = 0.02;
constexpr std::uint64_t kCyclesForAVerdict = 64;

}  // namespace

Window::Window(Parameters& options)
    : size_(options.Real("size", kAdaptive, AtLeast(kAdaptive),
                         "virtual time; if negative, it adapts to the rollback rate")),
      adapts_(size_ < 0) {
  size_ = std::max(size_, 0.0);
}

void Window::OnStanding(const Standing& standing) {
  gvt_ = standing.gvt;
  if (adapts_) Adapt(standing);
}

void Window::Adapt(const Standing& standing) {
  if (standing.waiting < Time::Never()) {
    widest_wait_ = std::max(widest_wait_, standing.waiting - since_.gvt);
  }
  // Judge a size only once GVT has crossed a whole window, as rollbacks come after their cause.
  const std::uint64_t executed = standing.executed - since_.executed;
  if (executed < kCyclesForAVerdict || standing.gvt - since_.gvt <= size_) return;
  const double waste =
      static_cast<double>(standing.replayed - since_.replayed) / static_cast<double>(executed);
  if (waste > kWasteful) {
    size_ /= 2;
  } else if (waste < kHarmless && widest_wait_ > 0) {
    size_ = std::max(1.5 * size_, (standing.gvt - since_.gvt) / 4);
  }
  since_ = standing;
  widest_wait_ = 0;
}

}  // namespace pdesmas::detail
