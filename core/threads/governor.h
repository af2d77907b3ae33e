#pragma once

#include <utility>

#include "core/threads/team.h"

namespace pdesmas::detail {

// The real time and the work for which a run has used each number of threads above one.
struct ThreadLog {
  struct Entry {
    Seconds wall{};
    std::uint64_t cycles = 0;
  };

  std::map<std::uint32_t, Entry> by_threads;
  std::uint64_t changes = 0;
  // The time of cycles on one thread, less that of cycles on several.
  Seconds mostly_alone{};
};

// Decides how many of a team's threads pay for one sort of work that comes again and again.
//
// It keeps an account. Work on several threads earns the time that it saves over one thread, or
// pays what it loses, and goes back to one thread when the account is overdrawn. Work on one thread
// earns a small share of its time, which funds the next trial. So that share bounds the loss,
// whether the cause is the model or a busy machine.
class Governor {
 public:
  Governor(Team& team, ThreadLog& log) : team_(&team), log_(&log) {}

  // What a unit of the work takes on one thread. It is 0 until that has been measured.
  Seconds cost() const { return cost_; }
  bool IsTooShort(double work) const {
    return cost_ > Seconds(0) && work * cost_ < 2 * kLeastPiece;
  }
  // Whether to do this much on one thread, without a look at the clock.
  bool Ignores(double work) {
    constexpr unsigned kOneIn = 32;
    return team_->size() == 1 || (!team_->forced() && IsTooShort(work) && ++ignored_ % kOneIn != 0);
  }
  std::uint32_t Threads(double work);
  // Says what some work has taken, and how many cycles were in it.
  void Note(std::uint32_t threads, double work, Seconds time, std::uint64_t cycles = 0);

  // Says that a measurement on one thread has cost this besides, and so should be rarer.
  void NoteWaste(Seconds time) { measured_in_ += time; }

  // Calls `chore(threads)`, and notes its time. The helpers would take its data out of the leader's
  // cache, so they stay out of it if the leader has meanwhile spent longer on cycles of its own.
  template <class Chore>
  void Run(double work, Chore chore) {
    if (Ignores(work)) return chore(1);
    const Seconds alone = log_->mostly_alone - std::exchange(mostly_alone_, log_->mostly_alone);
    const std::uint32_t threads = alone < work * cost_ || team_->forced() ? Threads(work) : 1;
    const Stopwatch stopwatch;
    chore(threads);
    Note(threads, work, stopwatch.Elapsed());
  }

 private:
  // A thread must get this much work, to outweigh handing it over.
  static constexpr Seconds kLeastPiece{5e-6};
  // A trial starts with this, for the helpers to wake and their caches to fill.
  static constexpr Seconds kStake{0.3e-3};

  // Enough pieces of work to judge by.
  struct Window {
    Seconds cost() const { return time / work; }

    double work = 0;
    Seconds time{};
  };

  void JudgeAlone(const Window& window);
  void JudgeShared(const Window& window, std::uint32_t threads);
  Seconds GainOf(const Window& shared) const;

  Team* team_;
  ThreadLog* log_;
  unsigned ignored_ = 0;
  Seconds mostly_alone_{};
  // The windows that are being filled, and the last that were judged.
  Window alone_;
  Window shared_;
  Window last_alone_;
  Window last_shared_;
  Seconds cost_{};

  bool shares_ = false;
  bool has_appealed_ = false;
  std::uint32_t most_ = team_->size();
  Seconds balance_ = 3 * kStake;
  Seconds most_debt_ = kStake;
  // The time on one thread, or on several, since the last change between those.
  Seconds spell_{};
  // How long it took to measure one thread, and the cost on several just after that.
  Seconds measured_in_{};
  Seconds cost_then_{};
};

}  // namespace pdesmas::detail
