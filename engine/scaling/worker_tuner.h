#pragma once

#include <optional>

#include "core/os/memory_watch.h"
#include "engine/scaling/recent_speed.h"
#include "engine/scaling/worker_chooser.h"

namespace pdesmas::detail {

// Chooses the number of workers by measuring cycles a second.
//
// Now and then a run tries another number, and keeps that if it proves faster. A trial ends as soon
// as it has lost its allowance of time. It is made only if the most that it should cost is small
// beside the rest of the run, and the next is put off in proportion to what it did cost. It comes
// sooner if the speed changes much, which shows that the model or the machine has.
//
// Speeds from different times can mislead, as the model's cycles may have become lighter meanwhile.
// So several workers must also show that their productive time exceeds the time that passes.
class WorkerTuner final : public WorkerChooser {
 public:
  // What is known before the run.
  struct Prospects {
    std::uint32_t cores = 1;
    std::uint32_t first_workers = 1;
    Time until;
    // Whether a stop condition may end the run at any sample.
    bool may_stop = false;
    // Whether the model has shared state, and all writes to it are deferred.
    bool cycles_commute = false;
    // Whether it has immediate writes, and a kind with a reach.
    bool has_reach = false;
    // Whether it has immediate writes, and no kind with a reach.
    bool needs_history = false;
    // Whether each change to several workers has to cut a graph.
    bool cuts_graph = false;
    std::uint64_t memory_limit = 0;
  };

  // Must be constructed before the first leg is set up.
  WorkerTuner(const Prospects& prospects, MemoryWatch& memory);

  std::uint32_t workers() const override { return workers_; }
  bool may_discard() const override { return trial_ && workers_ > 1; }
  void OnStarted(Time start, Seconds now) override;
  bool WantsMark(Seconds now) override;
  bool EndsAt(const Mark& mark, Seconds now) override;
  bool Discards(Seconds now) override;
  void OnFailed() override;

 private:
  // A leg that has yet to prove faster than the one before it, to which the first three refer.
  struct Trial {
    std::uint32_t workers_before;
    double speed_before;
    Seconds window_before;
    Seconds allowance;
    Seconds began;
    // The time by which it is behind, not counting the change of workers.
    Seconds lost{};
  };
  // What the last trial says about the time of the next.
  struct Rest {
    Seconds since{};
    Seconds cost{};
    // The speed then of the number of workers that it left in place.
    double speed = 0;
    bool after_success = false;
  };

  bool JudgeTrial(const RecentSpeed::Window& window, Seconds now);
  void GoBack(Seconds now, Seconds lost);
  bool ConsiderTrial(const RecentSpeed::Window& window, Seconds now);

  bool IsLosing(const RecentSpeed::Window& window, Seconds now);
  bool HasRested(Seconds now) const;
  bool CanAfford(Seconds allowance, Seconds now) const;
  Seconds BudgetOfAFirstTrial(Seconds left) const;
  bool SpeedHasChanged() const;
  double ShareOfMemory() const;
  std::uint32_t MostWorkers() const;
  std::uint32_t Candidate() const;
  Seconds TimeLeft(Seconds now) const;
  Seconds LeastTimeLeft(Seconds now) const;
  Seconds EstimateOfAChange() const;
  Seconds CostOfAChange() const;
  void ChangeTo(std::uint32_t workers, Seconds now);

  Prospects prospects_;
  MemoryWatch& memory_;
  std::uint64_t resident_before_;
  std::uint64_t resident_ = 0;
  std::uint64_t peak_size_ = 0;

  std::uint32_t workers_ = prospects_.first_workers;
  std::optional<Trial> trial_;
  std::uint64_t trials_ = 0;
  Rest rest_;

  // The present leg, with its last mark.
  RecentSpeed speed_;
  Mark mark_;
  Seconds marked_at_{};

  // When the change under way began. What the last one took, and its estimate.
  std::optional<Seconds> change_began_;
  std::optional<std::pair<Seconds, Seconds>> last_change_;
  // The last known speed of one worker, or else 0, and the time by which several have lately fallen
  // behind it.
  double sequential_speed_ = 0;
  Seconds behind_{};
  double patience_ = 1;
};

}  // namespace pdesmas::detail
