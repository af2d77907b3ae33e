#include "throttling/writer_forecast.h"

#include <algorithm>
#include <array>

namespace pdesmas::detail {
namespace {

// A writer is taken to have stopped after this many times its longest recent interval.
constexpr double kOverdue = 3;
// A writer silent for longer than this many median intervals may itself be waiting for the reader.
constexpr double kLate = 1.25;

}  // namespace

void WriterForecast::Add(const WriteAccess& write, Time reached) {
  if (write.time > last_) {
    gaps_.Add(write.now - last_arrival_);
    steps_.Add(write.time - last_);
    if (reached > last_) remainders_.Add(write.time - reached);
  }
  last_ = write.time;
  last_arrival_ = write.now;
  if (!announced_.empty()) unannounced_.Add(announced_.contains(write.time) ? 0 : 1, kWritesKept);
}

void WriterForecast::NoteAnnounced(Time next, Time gvt) {
  announced_.erase(announced_.begin(), announced_.lower_bound(gvt));
  announced_.insert(next);
}

double WriterForecast::ShareUnannounced() const {
  return announced_.empty() ? 1 : unannounced_.mean();
}

// A writer at GVT waits for nobody, so it is safe to wait long for it.
Seconds WriterForecast::Patience(bool overtaken) const {
  const std::span<const double> remainders = remainders_.values();
  if (overtaken && 2 * std::ranges::count(remainders, 0.0) > std::ssize(remainders))
    return kOverdue * std::ranges::max(gaps_.values());
  std::array<Seconds, kWritesKept> gaps{};
  const auto end = std::ranges::copy(gaps_.values(), gaps.begin()).out;
  const auto median = gaps.begin() + (end - gaps.begin() - 1) / 2;
  std::nth_element(gaps.begin(), median, end);
  return kLate * *median;
}

WriterForecast::Outlook WriterForecast::For(const ReadAccess& read, Time reached) const {
  const Time known = std::max(last_, reached);
  if (read.time <= known || gaps_.values().empty() || ShareUnannounced() == 0) return {};
  if (known - last_ > kOverdue * std::ranges::max(steps_.values())) return {};
  const Seconds age = read.now - last_arrival_;
  const Seconds patience = Patience(reached > last_) - age;
  if (patience <= Seconds(0)) return {};

  // One pseudo-sample is added to the observed ones, as a prior. It assumes that an interval has
  // even odds of lasting as long again as it already has.
  const std::span<const double> steps = reached > last_ ? remainders_.values() : steps_.values();
  const auto earlier =
      std::ranges::count_if(steps, [&](double step) { return known + step < read.time; });
  if (earlier == 0 && !steps.empty()) return {};
  const double imagined = (read.time - known) / (read.time - last_);
  const double risk =
      (static_cast<double>(earlier) + imagined) / static_cast<double>(steps.size() + 1);

  Seconds waits = age;
  double longer = 1;
  for (const Seconds gap : gaps_.values()) {
    waits += std::max(gap - age, Seconds(0));
    longer += gap > age ? 1 : 0;
  }
  return {ShareUnannounced() * risk, waits / longer, patience};
}

}  // namespace pdesmas::detail
