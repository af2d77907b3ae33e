#include "throttling/auto.h"

#include <algorithm>

namespace pdesmas::detail {
namespace {

// A cycle is heavy if holding it adds no more than this share to its cost.
constexpr double kAffordableOverhead = 0.05;

}  // namespace

void Auto::OnStanding(const Standing& standing) {
  gvt_ = standing.gvt;
  cycle_ = MeanCycle(standing);
  watches_ = standing.hold_cost <= kAffordableOverhead * cycle_;
  if (!watches_) window_.OnStanding(standing);
}

// A hold ends when the write arrives. So holding a read that would be premature loses nothing and
// saves a replay of its cycle, while holding one that is sound (not premature) loses the wait.
Seconds Auto::Delay(const ReadAccess& read) {
  const auto* forecasts = variables_.Find(read.variable);
  if (forecasts == nullptr) return Seconds(0);
  double sound = 1;
  double risks = 0;
  Seconds waits(0);
  Seconds patience(0);
  for (const auto& [writer, forecast] : *forecasts) {
    const WriterForecast::Outlook outlook =
        forecast.For(read, std::max(gvt_, writers_[writer].latest.time));
    sound *= 1 - outlook.risk;
    risks += outlook.risk;
    waits += outlook.risk * outlook.wait;
    patience = std::max(patience, outlook.patience);
  }
  return risks > 0 && (1 - sound) * cycle_ > sound * waits / risks ? patience : Seconds(0);
}

void Auto::OnWrite(const WriteAccess& write) {
  Writer& writer = writers_[write.writer];
  if (write.time != writer.latest.time) writer.before = writer.latest;
  writer.latest = write;
  const Time reached = writer.before.time < write.time ? std::max(gvt_, writer.before.time) : gvt_;
  variables_.Update(write.variable)
      .try_emplace(write.writer, writer.before)
      .first->second.Add(write, reached);
}

}  // namespace pdesmas::detail
