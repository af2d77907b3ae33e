#pragma once

#include "alp/direct/flusher.h"
#include "alp/events/sweep_timer.h"
#include "alp/scheduler/lookahead_calculator.h"
#include "alp/team/team_scheduler.h"
#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

// The result of a GVT round.
struct Gvt {
  Key key;
  // Whether no packet with that key is still in flight, so that a cycle there can never be rolled
  // back.
  bool settled = false;
  PDESMAS_FIELDS(key, settled)
};

// A set of phases. Those whose numbers differ by a multiple of 64 are not told apart.
struct PhaseSet {
  static constexpr std::size_t kSize = 64;
  static std::size_t IndexOf(Phase phase) { return Raw(phase) % kSize; }

  std::uint64_t bits = 0;
  PDESMAS_FIELDS(bits)

  bool empty() const { return bits == 0; }
  bool contains(Phase phase) const { return (bits >> IndexOf(phase) & 1) != 0; }
  void Set(Phase phase, bool contained) {
    if (contains(phase) != contained) bits ^= std::uint64_t{1} << IndexOf(phase);
  }
};

// In these phases a worker takes turns with the others: it runs nothing after `until`.
struct Turn {
  PhaseSet phases;
  Key until;

  bool Excludes(const Key& key) const {
    return !phases.empty() && phases.contains(key.phase()) && until < key;
  }
};

struct Progress {
  // How many events were taken, and whether no more could run.
  std::size_t taken;
  bool idle;
  bool gvt_moved = false;
  // Whether the worker is idle only until another has had its turn.
  bool awaits_turn = false;
};

// Schedules one worker's Agent LPs: runs their cycles lowest key first, and handles the packets
// that other workers send.
class Scheduler {
 public:
  // Must be constructed before the worker is populated.
  explicit Scheduler(WorkerState& worker) : worker_(worker) {
    if (worker.plan.execution == Execution::kWindowed) lookahead_.emplace(worker);
    UpdateBound();
  }

  // Each Run function runs up to `most` events with times up to `limit`. RunSequentially also
  // returns after a rule, which may take long.
  Progress RunSequentially(std::size_t most, Time limit);
  // Once the history weighs `cap`, or outside its turn, this runs only the events at GVT.
  Progress RunOptimistically(std::size_t most, Time limit, std::uint64_t cap,
                             const Turn& turn = {});

  // Runs only the events at GVT, which can never be rolled back.
  Progress RunAtGvt(std::size_t most, Time limit);
  // For Execution::kWindowed. No message from another worker can come before `bound`. Once the
  // window is exhausted, it also runs those later events that nothing can overtake.
  Progress RunInWindow(std::size_t most, Time limit, Time bound);
  // The earliest time for which this worker may send to another, if it gets nothing before `input`.
  Time EarliestOutput(Time input) { return lookahead_->EarliestOutput(input); }

  // Takes the next step of the sums at sites or of a rule, if its turn has come. Returns whether it
  // has. RunSequentially calls this itself.
  bool RunFieldStep(Time limit);

  // Nothing after `until` runs.
  void HoldAt(const Key& until) {
    until_ = until;
    UpdateBound();
  }
  // Running in step; see engine/sync/stage_control.h.
  // Takes the stage at GVT out of the event list, and says what its cycles may touch. Unless
  // StartStage follows, the stage must be put back before anything else happens.
  Footprint SurveyStage();
  void StartStage(const Footprint& of_all_workers);
  void PutBackStage();
  // While a stage is running, the worker must run nothing but RunStage. It may receive only if the
  // cycles commute, so that the cells which some have missed arrive in time for the others.
  bool running_stage() const { return stage_.running(); }
  bool may_receive() const { return cycles_commute_ || !stage_.running(); }
  Progress RunStage(std::size_t most);

  // Artificial rollback: undoes every cycle after `key`, and cancels their effects at once. No such
  // cycle may be at or before GVT, and the worker must not have voted since it learnt that GVT.
  void RollBackAllAfter(const Key& key);
  // Frees all history and cancelled events. All workers must have rolled back to a time that GVT
  // has since passed.
  void ForgetHistory();

  // Handles any packet but those of synchronisation. After a batch of calls, FinishReceiving must
  // come before anything else: it makes the rollbacks that the writes have caused.
  void Receive(const Packet& packet);
  void FinishReceiving();

  // The worker's local minimum for GVT: the least key of its pending events, parked events and
  // deferred writes.
  Key LeastPending();
  // A lower bound on the next key, its time, and the latest time at which one has run.
  Key next_key();
  Time next_time() { return next_key().time; }
  Time frontier() const { return std::max(latest_run_.time, Time(0)); }
  // The last key of those that are as safe to run as `key` is.
  Key LastLike(const Key& key) const { return cycles_commute_ ? key.StageEnd() : key; }
  std::uint64_t speculated() const { return speculated_; }
  // Cycles, since the last call, of agents that belong on another worker. One that has put off the
  // cycles around it counts as many.
  std::uint64_t TakeMisplacedCycles();
  // The agent whose cycle was attempted last. Its record may have been freed since.
  const AgentRecord* latest_agent() const { return latest_agent_; }

  // The field whose rule has run since the last call, if any.
  std::optional<StoreId> TakeLatestField() { return std::exchange(latest_field_, std::nullopt); }
  // The agents, events and tickets.
  std::uint64_t size() const { return worker_.size() + stage_.size(); }
  // How many stages the worker has come to.
  std::uint64_t stages() const { return stages_; }

  // Commits everything before the new GVT, and does fossil collection. The samples before GVT must
  // already have been taken.
  void Commit(const Gvt& gvt);
  const Gvt& gvt() const { return gvt_; }
  // Whether no agent has a cycle that could be undone. It visits them all.
  bool AllCommitted() const;

 private:
  bool MayRun(const Key& key, Time limit) const {
    return key.time <= limit && key <= worker_.output.stop() && key <= bound_ && key < sums_bound_;
  }
  // The next event that may run, or null. In a sequential run it is also null if tickets come
  // first.
  [[gnu::always_inline]] const Event* NextEvent(Time limit) {
    const Event* event = worker_.event_list.Top();
    if (event == nullptr || event->key.time > limit) return FindNextEvent(limit);
    const Key& deferred = worker_.clp.deferred.from();
    const Key& tickets = worker_.event_list.tickets().first();
    // The times alone nearly always tell, in continuous time.
    if (const std::int64_t tick = event->key.tick();
        tick < deferred.tick() && tick < tickets.tick() && tick < bound_.tick() &&
        tick < sums_bound_.tick() && tick < worker_.output.stop().tick())
      return event;
    if (MayRun(event->key, limit) && event->key < deferred && event->key < tickets) return event;
    return FindNextEvent(limit);
  }
  const Event* FindNextEvent(Time limit);
  bool FlushBefore(Time limit);
  void SweepEventsIfDue();
  Key NextFieldStep() const { return std::min(worker_.site_sums.next(), worker_.rules.next()); }
  bool sequential() const { return worker_.plan.execution == Execution::kSequential; }
  void UpdateBound() {
    bound_ = std::min(until_, worker_.rules.Bound(sequential() ? Key::Last() : gvt_.key));
  }

  bool IsAtGvt(const Event& event) const {
    return gvt_.settled &&
           (cycles_commute_ ? event.key.SameStage(gvt_.key) : event.key == gvt_.key);
  }
  static void RequireNewKey(const Key& key, const Key& previous) {
    if (key.tie == previous.tie && key == previous) RefuseRepeatedKey(key);
  }
  // Nearly every slice is "usual": its parts are not timed, and no phase runs in key order. That
  // case is compiled separately, without the checks that the others need.
  template <bool kUsual>
  [[gnu::flatten, gnu::noinline]] Progress RunSlice(std::size_t most, Time limit, std::uint64_t cap,
                                                    const Turn& turn);
  // Returns false if the worker should receive packets before it goes on.
  template <bool kUsual>
  bool RunSpeculatively(AgentRecord& agent, const Event& event, bool safe);
  template <bool kUsual>
  StateLog::Open SaveState(AgentRecord& agent, const Event& event, bool safe);
  template <bool kUsual>
  void Finish(AgentRecord& agent, const Event& event, const StateLog::Open& open, bool counted);
  bool MayDelay(const Event& event);
  bool Attempt(AgentRecord& agent, const Event& event, const CycleRecord& record, Reading& reading);
  void SetAside(AgentRecord& agent, const Event& event, const StateLog::Open& open,
                const Reading& reading);
  void RollBackPremature();
  // Cycles that keep no history: scheduler_direct.cc.
  std::size_t RunEventsSequentially(std::size_t most, Time limit, std::uint32_t threads);
  template <class Run>
  std::size_t RunEvents(std::size_t most, Time limit, Run run);
  void RunIrreversibly(const Event& event);
  void RunTraced(AgentRecord& agent, const Event& event);
  std::size_t ForwardEvents(Time limit);

  WorkerState& worker_;
  bool cycles_commute_ = worker_.definition.CyclesCommute();
  bool forces_rollbacks_ = worker_.plan.tracing == Tracing::kAuditRollbacks;
  Prefetcher prefetcher_{worker_, worker_.cycle_parts};
  std::optional<LookaheadCalculator> lookahead_;
  EntryWriter entries_{worker_, worker_.cycle_parts};
  Flusher flusher_{worker_, entries_};
  DirectCycle direct_{worker_, worker_.cycle_parts, entries_};
  StageRunner stage_{worker_, direct_};
  TeamScheduler team_{worker_, stage_, entries_};
  SweepTimer sweep_timer_{worker_.agents, worker_.event_list, worker_.plan.thresholds};
  Gvt gvt_;
  Key until_ = Key::Last();
  // The last key at which a cycle may run: `until_`, or else that of a rule.
  Key bound_;
  // A sequential run cannot go beyond sums that have yet to land. Time Warp can.
  static constexpr Key kNoBound = Key::Last();
  const Key& sums_bound_ = sequential() ? worker_.site_sums.next() : kNoBound;
  // The latest key at which a cycle has run, or deferred writes were applied before GVT reached
  // them.
  Key latest_run_{Time(-1)};
  Key latest_direct_stage_ = Key::Last();
  Key last_safe_ = Key::Last();
  // The latest cycle that has run with no history.
  Key irreversible_ = Key::Last();
  const AgentRecord* latest_agent_ = nullptr;
  std::optional<StoreId> latest_field_;
  std::uint64_t stages_ = 0;
  std::uint64_t speculated_ = 0;
  std::uint64_t misplaced_cycles_ = 0;
  bool snapshot_arrived_ = false;
};

}  // namespace pdesmas::detail
