#include "engine/scaling/legs.h"

#include <atomic>
#include <mutex>

#include "core/errors.h"
#include "engine/scaling/held_output.h"

namespace pdesmas::detail {
namespace {

// What lasts from one leg of a run to the next.
struct WholeRun {
  const EngineSettings& settings;
  WorkerChooser& chooser;
  RunObserver& observer;
  // The state that the next leg starts from. Null at time 0.
  std::shared_ptr<const SavedRun> state = settings.checkpoints.resumed;
  // The blocks of that state, if an earlier leg has saved it.
  std::shared_ptr<std::vector<Buffer>> blocks = std::make_shared<std::vector<Buffer>>();
  // The reading of the clock when the first leg began to run.
  std::optional<Seconds> origin{};
  std::uint64_t checkpoints = 0;
  // The cycles of the earlier legs.
  std::uint64_t cycles = 0;

  Seconds Elapsed() const { return origin ? settings.clock->Now() - *origin : Seconds(0); }
};

// Stands between the engine that runs one leg and the rest of the run.
class Leg final : public HeldOutput, public LegControl {
 public:
  explicit Leg(WholeRun& run) : HeldOutput(run.observer, run.chooser.may_discard()), run_(run) {
    settings_.leg = this;
    settings_.checkpoints.resumed = run.state;
    if (!run.settings.checkpoints.store) return;
    settings_.checkpoints.store = [this, first = run.checkpoints](
                                      std::uint64_t nth, WorkerId worker, const auto& produce) {
      stores_checkpoint_ = true;
      return run_.settings.checkpoints.store(first + nth, worker, produce);
    };
  }

  const EngineSettings& settings() const { return settings_; }
  bool started() const { return began_.has_value(); }
  // When it began to run, in the run's real time.
  Seconds began() const { return began_.value_or(Seconds(0)); }
  // Null unless it has handed off.
  std::shared_ptr<const SavedRun> TakeState() { return std::move(state_); }

  void OnProgress(Time gvt, std::uint64_t cycles, Seconds elapsed) override {
    if (discarded()) return;
    if (!began_) Begin(elapsed);
    run_.observer.OnProgress(std::max(gvt, settings_.checkpoints.start()), run_.cycles + cycles,
                             began() + elapsed);
    if (!holding()) return;
    if (ends_ || stores_checkpoint_ || !run_.chooser.may_discard()) {
      Release();
      FreeStartingState();
    } else if (run_.chooser.Discards(run_.Elapsed())) {
      Discard();
      throw std::runtime_error("the leg is discarded");
    }
  }

  void OnTrace(Time time, AgentId agent, const TracedCycle& cycle) override {
    TracedCycle later = cycle;
    later.start_seconds += began().count();
    HeldOutput::OnTrace(time, agent, later);
  }

  void OnCheckpoint(const Milestone& milestone, const Receipts& shares) override {
    Milestone later = milestone;
    later.wall += began();
    HeldOutput::OnCheckpoint(later, shares);
    ++run_.checkpoints;
  }

  bool WantsMark() override {
    return began_ && !discarded() && run_.chooser.WantsMark(run_.Elapsed());
  }
  bool EndsAt(const Mark& mark) override {
    return ends_ = run_.chooser.EndsAt(mark, run_.Elapsed());
  }

  void KeepShare(const std::function<void(const TakeBlock&)>& produce) override {
    produce([this](Bytes block) {
      Buffer copy(block);
      const std::scoped_lock lock(mutex_);
      blocks_.push_back(std::move(copy));
    });
  }

  void OnHandedOff(const Milestone& milestone) override {
    *run_.blocks = std::move(blocks_);
    const auto read = [blocks = run_.blocks](const TakeBlock& take) {
      for (const Buffer& block : *blocks) take(block.bytes());
    };
    Milestone resumed = milestone;
    resumed.wall = run_.state ? run_.state->milestone.wall : Seconds(0);
    state_ = std::make_shared<SavedRun>(SavedRun{resumed, read});
  }

 private:
  void Begin(Seconds elapsed) {
    if (!run_.origin) run_.origin = settings_.clock->Now() - elapsed;
    began_ = std::max(Seconds(0), run_.Elapsed() - elapsed);
    run_.chooser.OnStarted(settings_.checkpoints.start(), *began_);
    if (!holding()) FreeStartingState();
  }

  void FreeStartingState() { *run_.blocks = {}; }

  WholeRun& run_;
  EngineSettings settings_ = run_.settings;
  std::optional<Seconds> began_;
  bool ends_ = false;
  std::atomic<bool> stores_checkpoint_ = false;
  std::mutex mutex_;
  std::vector<Buffer> blocks_;
  std::shared_ptr<const SavedRun> state_;
};

// The sums over the legs that count.
class Totals {
 public:
  // `committed_before` is what the leg's outcome has taken over from its starting state.
  void Add(const Outcome& leg, std::uint32_t workers, std::uint64_t committed_before, Seconds began,
           Seconds wall) {
    Figures figures = leg.figures();
    figures.ShiftTracks(began);
    figures.workers[WorkerId{0}].executed -= committed_before;
    figures_.Merge(figures);
    Scaling::Share& share = scaling_.by_workers[workers];
    share.wall += wall;
    share.cycles += leg.total().committed() - committed_before;
    gvt_rounds_ += leg.gvt_rounds;
    rebalancings_ += leg.rebalancings;
    if (leg.window_size > 0) windows_ = {leg.window_size, leg.window_events};
  }

  void CountChange() { ++scaling_.changes; }

  // `wall` is that of all the legs, with the changes between them.
  void Complete(Outcome& outcome, Seconds wall) {
    scaling_.overhead = wall;
    for (const auto& [workers, share] : scaling_.by_workers) scaling_.overhead -= share.wall;
    scaling_.overhead = std::max(scaling_.overhead, Seconds(0));
    const auto time_on = [](const auto& entry) { return entry.second.wall; };
    outcome.threads = std::ranges::max_element(scaling_.by_workers, {}, time_on)->first;
    outcome.SetFigures(std::move(figures_));
    outcome.scaling = std::move(scaling_);
    outcome.gvt_rounds = gvt_rounds_;
    outcome.rebalancings = rebalancings_;
    std::tie(outcome.window_size, outcome.window_events) = windows_;
  }

 private:
  Figures figures_;
  Scaling scaling_;
  std::uint64_t gvt_rounds_ = 0;
  std::uint64_t rebalancings_ = 0;
  // Those of the last conservative leg on several workers.
  std::pair<double, double> windows_;
};

// Returns nothing if the leg is discarded. A trial must not end a run that could go on without it,
// so it is also discarded if it cannot be set up.
std::optional<Outcome> TryLeg(WholeRun& run, Leg& leg, const RunLeg& run_leg) {
  const std::uint32_t workers = run.chooser.workers();
  try {
    Outcome outcome = run_leg(leg.settings(), workers, leg);
    leg.Release();
    return outcome;
  } catch (const std::exception& error) {
    if (leg.discarded()) return std::nullopt;
    if (leg.started() || !leg.holding()) {
      leg.Release();
      throw;
    }
    run.observer.OnWarning("cannot run on " + std::to_string(workers) +
                           " threads, so going on with one: " + CauseOf(error));
    run.chooser.OnFailed();
    return std::nullopt;
  }
}

}  // namespace

Outcome RunInLegs(const EngineSettings& settings, WorkerChooser& chooser, const RunLeg& run_leg,
                  RunObserver& observer) {
  WholeRun run{settings, chooser, observer};
  const Milestone resumed = run.state ? run.state->milestone : Milestone();
  for (Totals totals;; totals.CountChange()) {
    const std::uint32_t workers = chooser.workers();
    Leg leg(run);
    if (std::optional<Outcome> outcome = TryLeg(run, leg, run_leg)) {
      const Seconds wall = outcome->wall - resumed.wall;
      totals.Add(*outcome, workers, resumed.committed + run.cycles, leg.began(), wall);
      run.state = leg.TakeState();
      if (!run.state) {
        outcome->wall += leg.began();
        totals.Complete(*outcome, leg.began() + wall);
        outcome->workers[0].executed += resumed.committed;
        return std::move(*outcome);
      }
      run.cycles = run.state->milestone.committed - resumed.committed;
    }
    // Each thread has its own heap, so the next leg could not reuse what this one has freed.
    settings.memory->Trim();
  }
}

}  // namespace pdesmas::detail
