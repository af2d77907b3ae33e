#include "engine/scaling/worker_tuner.h"

#include <bit>

namespace pdesmas::detail {
namespace {

constexpr Seconds kShortestWindow{8e-3};
// A leg's first window is slowed by page faults and cold caches, by about as much as a change of
// workers takes. It is a fair measure only if it is this many times as long as that.
constexpr double kChangesInAFairFirstWindow = 10;

// The estimate of a change of workers: its fixed part, and what it takes for each byte of the
// model, for each agent or event, and for each of those if a graph must be cut.
constexpr Seconds kChangeOfNothing{1e-3};
constexpr Seconds kChangeOfAByte{0.7e-9};
constexpr Seconds kChangeOfAnAgent{80e-9};
constexpr Seconds kChangeOfAnAgentInAGraph{2e-6};

// A trial may cost this share of the time that is left, for each doubling of the workers that may
// pay. The run may speed up, so that time is taken to be at most a multiple of the time so far. The
// multiple is 1 if the population has shrunk to the given share of its peak, as it may die out.
constexpr double kAffordableShare = 0.03;
constexpr double kMostTimeLeft = 3;
constexpr double kShrunk = 0.9;
// Several workers whose speed has changed may well be the wrong choice by now, so more is
// affordable.
constexpr double kAffordableShareIfInDoubt = 0.1;
// Several workers usually pay if cycles are heavy or have a reach, and nearly always if they
// commute. The first trial may then cost these shares of the time to the run's end.
constexpr Seconds kHeavyCycleForATrial{2e-6};
constexpr double kAffordableShareIfHeavy = 0.1;
constexpr double kAffordableShareIfCommuting = 0.18;
// A long run lets a trial lose this share of the time that is left, so that it can warm up and be
// balanced.
constexpr double kAllowedShare = 0.004;
// A first trial that looks promising may lose this share of its budget, since its first windows
// fetch all the cells that the workers share.
constexpr double kAllowedShareOfABudget = 0.1;
// A trial is discarded if a window takes this many times as long as one did before it.
constexpr double kLongestWindowOfATrial = 1.5;
// More workers must be this much faster. Fewer need only be as fast.
constexpr double kLeastSpeedUp = 1.15;
// A trial that neither gains nor loses ends after this many times its allowance.
constexpr double kLongestTrial = 16;

// The next trial waits for this many times the cost of the last. If the speed has changed by the
// given factor, it waits for the smaller multiple, or not at all if the last was a success. In a
// steady run it also waits for a share of the time so far.
constexpr double kRestAfterATrial = 60;
constexpr double kRestIfSpeedChanges = 20;
constexpr double kChangeOfSpeed = 1.7;
constexpr double kRestAsAShareOfTheRun = 0.25;
constexpr Seconds kLongestRestForAge{30};

// If several workers seemed to lose but one proved no faster, they may lose this many times as much
// before that is tried again.
constexpr double kPatienceAfterAFalseAlarm = 8;

// A worker can pay only if running each of its agents and events once takes this long.
constexpr Seconds kLeastWorkOfAWorker{40e-6};

// History makes a lighter cycle than this several times as dear, which few workers cannot make up.
constexpr Seconds kCycleLighterThanHistory{1e-6};
constexpr std::uint32_t kFewestWorkersIfLight = 4;

// Shares of the memory limit. More workers are tried below the first. Above the second the run goes
// back to one. Above the third there is no room for a copy of its state, so it makes no change.
constexpr double kRoomForATrial = 0.45;
constexpr double kRoomForSeveralWorkers = 0.7;
constexpr double kRoomForAChange = 0.8;

}  // namespace

WorkerTuner::WorkerTuner(const Prospects& prospects, MemoryWatch& memory)
    : prospects_(prospects), memory_(memory), resident_before_(memory.Resident()) {}

void WorkerTuner::OnStarted(Time start, Seconds now) {
  if (const std::optional<Seconds> began = std::exchange(change_began_, std::nullopt))
    last_change_ = {now - *began, EstimateOfAChange()};
  speed_ = {};
  behind_ = {};
  mark_ = {start, 0, mark_.size};
  marked_at_ = now;
}

bool WorkerTuner::WantsMark(Seconds now) {
  return prospects_.cores > 1 && now - marked_at_ >= std::max(kShortestWindow, CostOfAChange() / 4);
}

Seconds WorkerTuner::EstimateOfAChange() const {
  const auto size = static_cast<double>(mark_.size);
  const auto bytes = static_cast<double>(resident_ - std::min(resident_, resident_before_));
  return kChangeOfNothing + bytes * kChangeOfAByte +
         size * (prospects_.cuts_graph ? kChangeOfAnAgentInAGraph : kChangeOfAnAgent);
}

// What the last change took, with an allowance for how the model has grown or shrunk since.
Seconds WorkerTuner::CostOfAChange() const {
  const Seconds estimate = EstimateOfAChange();
  if (!last_change_) return estimate;
  const auto [took, estimate_then] = *last_change_;
  return estimate > estimate_then ? took + estimate - estimate_then
                                  : took * (estimate / estimate_then);
}

// A run that may stop is expected to last as long again as it has.
Seconds WorkerTuner::TimeLeft(Seconds now) const {
  const Seconds to_the_end = speed_.TimeToCover(prospects_.until - mark_.time);
  return prospects_.may_stop ? std::min(to_the_end, now) : to_the_end;
}

double WorkerTuner::ShareOfMemory() const {
  return static_cast<double>(resident_) / static_cast<double>(prospects_.memory_limit);
}

std::uint32_t WorkerTuner::MostWorkers() const {
  if (ShareOfMemory() > kRoomForATrial) return workers_;
  const auto size = static_cast<double>(mark_.size);
  const double useful =
      Seconds(size * speed_.most_speed_up() / speed_.cycles_a_second()) / kLeastWorkOfAWorker;
  return static_cast<std::uint32_t>(
      std::clamp<double>(std::min(useful, size), 1, prospects_.cores));
}

// Two workers may lose to one where many win, since history makes every cycle dearer. So one worker
// first tries all that may pay, and in later trials half as many, and so on. Several workers try
// one, half as many and twice as many in turn.
std::uint32_t WorkerTuner::Candidate() const {
  const std::uint32_t most = MostWorkers();
  const bool light =
      prospects_.needs_history && sequential_speed_ > Seconds(1) / kCycleLighterThanHistory;
  const std::uint32_t fewest = light ? kFewestWorkersIfLight : 2;
  if (workers_ == 1) return most < fewest ? 1 : most >> trials_ % std::bit_width(most / fewest);
  if (trials_ % 3 == 1 && workers_ >= 4) return workers_ / 2;
  return trials_ % 3 == 2 && most > workers_ ? std::min(2 * workers_, most) : 1;
}

bool WorkerTuner::SpeedHasChanged() const {
  const double speed = speed_.cycles_a_second();
  return rest_.speed > 0 && std::max(speed / rest_.speed, rest_.speed / speed) > kChangeOfSpeed;
}

bool WorkerTuner::HasRested(Seconds now) const {
  const Seconds rested = now - rest_.since;
  if (SpeedHasChanged() && (rest_.after_success || rested > kRestIfSpeedChanges * rest_.cost))
    return true;
  return rested > std::max(kRestAfterATrial * rest_.cost,
                           std::min(kRestAsAShareOfTheRun * rest_.since, kLongestRestForAge));
}

void WorkerTuner::ChangeTo(std::uint32_t workers, Seconds now) {
  workers_ = workers;
  change_began_ = now;
}

// Zero unless the model looks promising, and nothing has been tried yet.
Seconds WorkerTuner::BudgetOfAFirstTrial(Seconds left) const {
  if (trials_ > 0 || workers_ > 1) return {};
  if (prospects_.cycles_commute) return kAffordableShareIfCommuting * left;
  const bool heavy = Seconds(1 / sequential_speed_) > kHeavyCycleForATrial;
  return heavy || prospects_.has_reach ? kAffordableShareIfHeavy * left : Seconds(0);
}

Seconds WorkerTuner::LeastTimeLeft(Seconds now) const {
  const bool shrunk = static_cast<double>(mark_.size) < kShrunk * static_cast<double>(peak_size_);
  return std::min(TimeLeft(now), (shrunk ? 1 : kMostTimeLeft) * now);
}

bool WorkerTuner::CanAfford(Seconds allowance, Seconds now) const {
  const Seconds longest = speed_.longest_window();
  if (speed_.count() == 1 && longest < kChangesInAFairFirstWindow * CostOfAChange()) return false;
  const Seconds risk = 2 * CostOfAChange() + allowance + kLongestWindowOfATrial * longest;
  if (risk < BudgetOfAFirstTrial(TimeLeft(now))) return true;
  const auto doublings = static_cast<double>(std::bit_width(std::max(MostWorkers(), workers_) / 2));
  const double share =
      workers_ > 1 && SpeedHasChanged() ? kAffordableShareIfInDoubt : doublings * kAffordableShare;
  return speed_.count() > 2 && speed_.steady() && risk < share * LeastTimeLeft(now);
}

// Whether several workers have lately lost more to one than it would cost to try that.
bool WorkerTuner::IsLosing(const RecentSpeed::Window& window, Seconds now) {
  const Seconds alone = sequential_speed_ > 0 ? std::min(window.productive,
                                                         Seconds(window.cycles / sequential_speed_))
                                              : window.productive;
  behind_ = std::max(Seconds(0), behind_ + window.took - alone);
  return workers_ > 1 && behind_ > 2 * patience_ * (CostOfAChange() + kShortestWindow) &&
         TimeLeft(now) > 4 * CostOfAChange();
}

bool WorkerTuner::ConsiderTrial(const RecentSpeed::Window& window, Seconds now) {
  const Seconds longest = speed_.longest_window();
  const Seconds allowance = std::max(
      {CostOfAChange(), longest / 2,
       kAllowedShare * std::min(LeastTimeLeft(now), kLongestRestForAge),
       kAllowedShareOfABudget * BudgetOfAFirstTrial(std::min(TimeLeft(now), kLongestRestForAge))});
  const bool losing = IsLosing(window, now);
  if (!losing && !(HasRested(now) && CanAfford(allowance, now))) return false;

  const std::uint32_t candidate = losing ? 1 : Candidate();
  if (candidate == workers_) return false;
  ++trials_;
  if (losing) patience_ *= kPatienceAfterAFalseAlarm;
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
  const Seconds before(window.cycles / trial.speed_before);
  const bool more = workers_ > trial.workers_before;
  trial.lost += window.took - (more ? std::min(before, window.productive) : before);
  const double speed = speed_.cycles_a_second();
  const bool faster =
      more ? std::min(speed / trial.speed_before, speed_.most_speed_up()) > kLeastSpeedUp
           : speed > trial.speed_before;
  if (speed_.count() > 2 && faster) {
    // A later trial of the number that has lost should cost about this much.
    rest_ = {now, 2 * CostOfAChange() + trial.allowance, speed, true};
    if (!more) patience_ = 1;
    trial_.reset();
    return false;
  }
  const bool overdue = speed_.count() > 2 && now - trial.began > kLongestTrial * trial.allowance;
  if (!overdue && (trial.lost <= trial.allowance || faster)) return false;
  GoBack(now, trial.lost);
  return true;
}

bool WorkerTuner::EndsAt(const Mark& mark, Seconds now) {
  // A window with no cycles says nothing of the speed, so it joins the next.
  if (mark.cycles <= mark_.cycles || mark.time <= mark_.time) return false;
  const RecentSpeed::Window window{
      now - marked_at_, static_cast<double>(mark.cycles - mark_.cycles), mark.time - mark_.time,
      workers_ > 1 ? mark.productive - mark_.productive : now - marked_at_};
  speed_.Add(window);
  mark_ = mark;
  peak_size_ = std::max(peak_size_, mark.size);
  marked_at_ = now;
  resident_ = memory_.Resident();
  if (workers_ == 1) sequential_speed_ = speed_.cycles_a_second();

  if (ShareOfMemory() > kRoomForAChange) {
    trial_.reset();
    return false;
  }
  if (workers_ > 1 && ShareOfMemory() > kRoomForSeveralWorkers) {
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
