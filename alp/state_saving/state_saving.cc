#include "alp/state_saving/state_saving.h"

namespace pdesmas::detail {
namespace {

// Copying this many bytes is quicker than logging a cycle's reads.
constexpr std::size_t kAlwaysWorthCopying = 1024;

}  // namespace

StateSaving StateSaving::Parse(const Given& choice) {
  const auto [name, given] = SplitChoice("state saving", choice);
  StateSaving saving{
      static_cast<Mode>(CheckedChoice("state saving", name, {kNames.begin(), kNames.end()}))};
  Parameters options(given);
  if (saving.mode == Mode::kPeriodic)
    saving.interval =
        static_cast<std::uint32_t>(options.Whole("interval", 16, Between(1, 1e6), ""));
  options.RefuseUndeclared(name.text + " option");
  return saving;
}

const char* StateSaving::WhyNot(const KindSpec& kind) const {
  if (mode == Mode::kIncremental && kind.watch == nullptr) return "it has no tracked member";
  return mode == Mode::kReverse && kind.undo == nullptr ? "it has no undo" : nullptr;
}

StateSaving::Mode StateSaving::ModeOf(const KindSpec& kind) const {
  const bool small = !kind.owns_memory && kind.size <= kAlwaysWorthCopying;
  return WhyNot(kind) != nullptr || kind.size == 0 || (mode == Mode::kAdaptive && small)
             ? Mode::kCopy
             : mode;
}

}  // namespace pdesmas::detail
