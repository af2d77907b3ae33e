#pragma once

#include <cmath>
#include <optional>

#include "engine/output/advice.h"

namespace pdesmas::detail {

// Notices that the workers together do much less than one would alone, and says so once.
class CrawlWatch {
 public:
  void NoteShortageOfMemory() { short_of_memory_ = true; }
  bool WantsFigures(Seconds now) const { return !warned_ && now - looked_at_ >= kBetweenLooks; }

  // Returns the warning, if there is to be one. It takes two bad intervals in a row. One in which
  // memory ran short does not count, since one worker would do no better.
  std::optional<std::string> Consider(const Definition& definition, const Figures& figures,
                                      Seconds now) {
    const Seconds useful = figures.total().spent.productive();
    const double cores =
        (useful - std::exchange(useful_, useful)) / (now - std::exchange(looked_at_, now));
    const bool bad = !std::exchange(short_of_memory_, false) && cores < kFewestCores;
    if (!std::exchange(was_bad_, bad) || !bad) return std::nullopt;
    warned_ = true;
    const std::string advice = AdviceOn(definition, figures);
    return "the " + std::to_string(figures.workers.size()) + " workers together do " +
           std::to_string(std::lround(100 * std::max(cores, 0.0))) +
           "% of what one could, so --engine sequential would be faster" +
           (advice.empty() ? "" : ": " + advice);
  }

 private:
  static constexpr Seconds kBetweenLooks{1.5};
  static constexpr double kFewestCores = 0.55;

  Seconds looked_at_{};
  Seconds useful_{};
  bool short_of_memory_ = false;
  bool was_bad_ = false;
  bool warned_ = false;
};

}  // namespace pdesmas::detail
