#pragma once

#include <cstdint>

#include "core/fields.h"
#include "core/os/cycle_clock.h"

namespace pdesmas::detail {

// Where one worker's real time went, or the sums over several.
struct TimeSpent {
  // Running cycles that committed, and those that were rolled back.
  Seconds useful{};
  Seconds replays{};
  // Attempts that were abandoned at a held or remote read.
  Seconds retries{};
  Seconds waiting{};
  // Saving states, logging reads and writes, and fossil collection.
  Seconds history{};
  // Sending and handling packets, with the rollbacks that they cause.
  Seconds traffic{};
  // Samples and checkpoints.
  Seconds output{};
  PDESMAS_FIELDS(useful, replays, retries, waiting, history, traffic, output)

  // The time for the work that one worker alone would have to do too.
  Seconds productive() const { return useful + output; }
  Seconds total() const {
    return useful + replays + retries + waiting + history + traffic + output;
  }
  void Merge(const TimeSpent& other) { AddFields(*this, other); }
};

// Measures a worker's TimeSpent. The clock is read between the parts of a step, and not for each
// cycle. Only in a sample of the slices is it also read around each addition to the history. That
// gives history's share of the time in which cycles run.
class TimeAccount {
 public:
  // Marks its scope, within a slice of cycles, as the keeping of history.
  class KeepingHistory {
   public:
    // A caller that knows that the slice is not sampled can say so, and then pays nothing.
    [[gnu::always_inline]] explicit KeepingHistory(TimeAccount& account, bool may_sample = true)
        : account_(account), sampling_(may_sample && account.sampling_) {
      if (sampling_) [[unlikely]]
        account_.Lap(account_.sample_rest_);
    }
    KeepingHistory(const KeepingHistory&) = delete;
    KeepingHistory& operator=(const KeepingHistory&) = delete;
    [[gnu::always_inline]] ~KeepingHistory() {
      if (sampling_) [[unlikely]]
        account_.Lap(account_.sample_history_);
    }

   private:
    TimeAccount& account_;
    bool sampling_;
  };

  explicit TimeAccount(CycleClock& clock) : clock_(clock) {}

  // Each Charge function puts the time since the previous one down to some part. The first call
  // only starts the account. `executed` counts the cycles that the worker has finished so far.
  void Charge(Seconds TimeSpent::* part) { spent_.*part += TakeElapsed(); }
  void ChargeCycles(std::uint64_t executed);
  // The time has gone into finished cycles, each taken to cost the mean, and then into an attempt
  // that was abandoned.
  void ChargeAbandoned(std::uint64_t executed);

  // Call around each slice of cycles that may keep history.
  void BeginSlice();
  bool sampling() const { return sampling_; }
  void EndSlice(std::size_t events);

  // `efficiency` is the share of the finished cycles that were not rolled back.
  TimeSpent Spent(double efficiency) const;

 private:
  Seconds TakeElapsed();
  Seconds TimeOfACycle() const;
  void Lap(Seconds& part);

  CycleClock& clock_;
  bool started_ = false;
  Seconds charged_to_{};
  TimeSpent spent_;
  // The time in which cycles ran to their end, and their number.
  Seconds running_{};
  std::uint64_t executed_ = 0;

  std::uint64_t slices_ = 0;
  bool sampling_ = false;
  // For the slice being sampled. Each lap is reduced by the time that it takes to read the clock.
  Seconds lap_began_{};
  Seconds clock_cost_{};
  Seconds sample_history_{};
  Seconds sample_rest_{};
  // The sum of history's shares of the sampled slices, and their number.
  double history_shares_ = 0;
  double samples_ = 0;
};

}  // namespace pdesmas::detail
