#include "engine/scaling/worker_tuner.h"

#include <bit>

namespace pdesmas::detail {
namespace {

constexpr Seconds kShortestWindow{8e-3};

// Used until a change has been timed: its fixed part, and what it takes for each byte of the model,
// for each agent or event, and for each of those if a graph must be cut.
constexpr Seconds kChangeOfNothing{1e-3};
constexpr Seconds kChangeOfAByte{0.4e-9};
constexpr Seconds kChangeOfAnAgent{80e-9};
constexpr Seconds kChangeOfAnAgentInAGraph{2e-6};

// A trial may cost this share of the time that is left, or the larger one where several workers
// usually pay: if cycles commute or are heavy.
constexpr double kAffordableShare = 0.06;
constexpr double kAffordableShareIfPromising = 0.14;
constexpr Seconds kHeavyCycleForATrial{2e-6};
// A long run lets a trial lose this share of the time that is left, so that it can warm up and be
// balanced.
constexpr double kAllowedShare = 0.004;
// A trial is discarded if a window takes this many times as long as one did before it.
constexpr double kLongestWindowOfATrial = 1.5;
// More workers must be this much faster. Fewer need only be as fast.
constexpr double kLeastSpeedUp = 1.1;
// A trial that neither gains nor loses ends after this many times its allowance.
constexpr double kLongestTrial = 16;

// The next trial waits for this many times the cost of the last, or the smaller number if the speed
// has changed by the factor. In a steady run it also waits for a share of the time so far.
constexpr double kRestAfterATrial = 60;
constexpr double kRestIfSpeedChanges = 15;
constexpr double kChangeOfSpeed = 2;
constexpr double kRestAsAShareOfTheRun = 0.25;
constexpr Seconds kLongestRestForAge{30};

// A worker can pay only if running each of its agents and events once takes this long.
constexpr Seconds kLeastWorkOfAWorker{150e-6};

// Shares of the memory limit. More workers are tried below the first. Above the second the run goes
// back to one, while there is still room for a copy of its state.
constexpr double kRoomForATrial = 0.45;
constexpr double kRoomForSeveralWorkers = 0.7;

}  // namespace

WorkerTuner::WorkerTuner(const Prospects& prospects, MemoryWatch& memory)
    : prospects_(prospects), memory_(memory), resident_before_(memory.Resident()) {}

void WorkerTuner::OnStarted(Time start, Seconds now) {
  if (const std::optional<Seconds> began = std::exchange(change_began_, std::nullopt))
    change_for_each_ = (now - *began) / static_cast<double>(mark_.size + 1);
  speed_ = {};
  behind_ = {};
  mark_ = {start, 0, mark_.size};
  marked_at_ = now;
}

bool WorkerTuner::WantsMark(Seconds now) {
  return prospects_.cores > 1 && now - marked_at_ >= std::max(kShortestWindow, CostOfAChange() / 4);
}

Seconds WorkerTuner::CostOfAChange() const {
  const auto size = static_cast<double>(mark_.size + 1);
  if (change_for_each_) return size * *change_for_each_;
  const auto bytes = static_cast<double>(resident_ - std::min(resident_, resident_before_));
  return kChangeOfNothing + bytes * kChangeOfAByte +
         size * (prospects_.cuts_graph ? kChangeOfAnAgentInAGraph : kChangeOfAnAgent);
}

// A run that may stop is expected to last as long again as it has.
Seconds WorkerTuner::TimeLeft(Seconds now) const {
  const Seconds to_the_end = speed_.TimeToCover(prospects_.until - mark_.time);
  return prospects_.may_stop ? std::min(to_the_end, now) : to_the_end;
}

std::uint32_t WorkerTuner::MostWorkers() const {
  if (static_cast<double>(resident_) >
      kRoomForATrial * static_cast<double>(prospects_.memory_limit))
    return workers_;
  const auto size = static_cast<double>(mark_.size);
  const double useful = Seconds(size / sequential_speed_) / kLeastWorkOfAWorker;
  return static_cast<std::uint32_t>(
      std::clamp<double>(std::min(useful, size), 1, prospects_.cores));
}

// Two workers may lose to one where many win, since history makes every cycle dearer. So one worker
// first tries all that may pay, and in later trials half as many, and so on. Several workers try
// one, half as many and twice as many in turn.
std::uint32_t WorkerTuner::Candidate() const {
  const std::uint32_t most = MostWorkers();
  if (workers_ == 1) return most < 2 ? 1 : most >> trials_ % std::bit_width(most / 2);
  if (trials_ % 3 == 1 && workers_ >= 4) return workers_ / 2;
  return trials_ % 3 == 2 && most > workers_ ? std::min(2 * workers_, most) : 1;
}

bool WorkerTuner::HasRested(Seconds now) const {
  if (rest_.speed == 0) return true;
  const Seconds rested = now - rest_.since;
  const double change = speed_.cycles_a_second() / rest_.speed;
  if (std::max(change, 1 / change) > kChangeOfSpeed && rested > kRestIfSpeedChanges * rest_.cost)
    return true;
  return rested > std::max(kRestAfterATrial * rest_.cost,
                           std::min(kRestAsAShareOfTheRun * rest_.since, kLongestRestForAge));
}

void WorkerTuner::ChangeTo(std::uint32_t workers, Seconds now) {
  workers_ = workers;
  change_began_ = now;
}

bool WorkerTuner::ConsiderTrial(const RecentSpeed::Window& window, Seconds now) {
  const Seconds left = TimeLeft(now);
  const Seconds change = CostOfAChange();
  const Seconds longest = speed_.longest_window();
  const Seconds allowance =
      std::max({change, longest / 2, kAllowedShare * std::min(left, kLongestRestForAge)});

  // Several workers that have lost more than two changes cost are not given any rest.
  behind_ =
      std::max(Seconds(0), behind_ + window.took - Seconds(window.cycles / sequential_speed_));
  const bool losing = workers_ > 1 && behind_ > 2 * (change + kShortestWindow) && left > 4 * change;

  const bool promising =
      workers_ == 1 && trials_ == 0 &&
      (prospects_.cycles_commute || Seconds(1 / sequential_speed_) > kHeavyCycleForATrial);
  const Seconds risk = 2 * change + std::max(allowance, kLongestWindowOfATrial * longest);
  const bool affordable =
      risk < (promising ? kAffordableShareIfPromising : kAffordableShare) * left;
  const bool measured = speed_.count() > 2 || (promising && longest > 2 * kShortestWindow);
  if (!losing && !(measured && affordable && HasRested(now))) return false;

  const std::uint32_t candidate = losing ? 1 : Candidate();
  if (candidate == workers_) return false;
  ++trials_;
  trial_ = Trial{workers_, speed_.cycles_a_second(), longest, allowance, now};
  ChangeTo(candidate, now);
  return true;
}

void WorkerTuner::GoBack(Seconds now, Seconds lost) {
  if (!trial_) return;
  rest_ = {now, 2 * CostOfAChange() + std::max(lost, Seconds(0)), trial_->speed_before};
  ChangeTo(trial_->workers_before, now);
  trial_.reset();
}

bool WorkerTuner::JudgeTrial(const RecentSpeed::Window& window, Seconds now) {
  if (!trial_) return false;
  Trial& trial = *trial_;
  trial.lost += window.took - Seconds(window.cycles / trial.speed_before);
  const double speed = speed_.cycles_a_second();
  const double needed = (workers_ > trial.workers_before ? kLeastSpeedUp : 1) * trial.speed_before;
  if (speed_.count() > 2 && speed > needed) {
    // A later trial of the number that has lost should cost about this much.
    rest_ = {now, 2 * CostOfAChange() + trial.allowance, speed};
    trial_.reset();
    return false;
  }
  const bool overdue = speed_.count() > 2 && now - trial.began > kLongestTrial * trial.allowance;
  if (!overdue && (trial.lost <= trial.allowance || speed > needed)) return false;
  GoBack(now, trial.lost);
  return true;
}

bool WorkerTuner::EndsAt(const Mark& mark, Seconds now) {
  // A window with no cycles says nothing of the speed, so it joins the next.
  if (mark.cycles <= mark_.cycles || mark.time <= mark_.time) return false;
  const RecentSpeed::Window window{
      now - marked_at_, static_cast<double>(mark.cycles - mark_.cycles), mark.time - mark_.time};
  speed_.Add(window);
  mark_ = mark;
  marked_at_ = now;
  resident_ = memory_.Resident();
  if (workers_ == 1) sequential_speed_ = speed_.cycles_a_second();

  if (workers_ > 1 && static_cast<double>(resident_) >
                          kRoomForSeveralWorkers * static_cast<double>(prospects_.memory_limit)) {
    OnFailed();
    return true;
  }
  return trial_ ? JudgeTrial(window, now) : ConsiderTrial(window, now);
}

bool WorkerTuner::Discards(Seconds now) {
  if (!trial_ ||
      now - marked_at_ < kLongestWindowOfATrial * trial_->window_before + trial_->allowance)
    return false;

  GoBack(now, now - trial_->began - CostOfAChange());
  return true;
}

void WorkerTuner::OnFailed() {
  trial_.reset();
  workers_ = prospects_.cores = 1;
}

}  // namespace pdesmas::detail
