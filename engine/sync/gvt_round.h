// The messages of a GVT round. Workers form a binary tree. A broadcast goes down it from worker 0,
// and reports come back up, merged on the way. All the while, every worker goes on running cycles.
#pragma once

#include <optional>

#include "alp/scheduler/scheduler.h"
#include "engine/balance/load_monitor.h"
#include "engine/lists/final_state.h"
#include "engine/output/committed_output.h"
#include "engine/output/figures.h"
#include "engine/sync/order.h"
#include "engine/sync/stage_control.h"
#include "engine/sync/totals.h"

namespace pdesmas::detail {

// What one worker reports, or a subtree of workers.
struct GvtReport {
  GvtVote vote;
  // The earliest exception, which may yet be rolled back.
  LogRecord failure;
  // The latest time at which any cycle has run.
  Time frontier;
  // The cycles that stand, and those that have been rolled back.
  std::uint64_t cycles = 0;
  std::uint64_t replayed = 0;
  std::uint64_t stages = 0;
  std::uint64_t agents = 0;
  std::uint64_t misplaced_cycles = 0;
  // The earliest time for which a worker may send to another, unless it is sent something first.
  Time earliest_output = Time::Never();
  bool interrupted = false;
  bool short_of_memory = false;
  bool wants_history_freed = false;
  // Why the run cannot go on, for causes other than a cycle's exception.
  std::optional<std::string> fault;
  Receipts shares;
  CommittedOutput output;
  LoadReport load;
  // One for each worker, if the broadcast has asked for a survey.
  std::vector<Footprint> surveys;
  std::optional<Figures> figures;
  std::optional<FinalState> final_state;
  std::optional<PartialSample> final_sample;
  // To the broadcast's questions.
  std::vector<Bins> answers;
  TotalsReport totals;
  PDESMAS_FIELDS(vote, failure, frontier, cycles, replayed, stages, agents, misplaced_cycles,
                 earliest_output, interrupted, short_of_memory, wants_history_freed, fault, shares,
                 output, load, surveys, figures, final_state, final_sample, answers, totals)

  void Merge(GvtReport other) {
    vote.Merge(other.vote);
    if (other.failure < failure) failure = std::move(other.failure);
    frontier = std::max(frontier, other.frontier);
    cycles += other.cycles;
    replayed += other.replayed;
    stages += other.stages;
    agents += other.agents;
    misplaced_cycles += other.misplaced_cycles;
    earliest_output = std::min(earliest_output, other.earliest_output);
    interrupted |= other.interrupted;
    short_of_memory |= other.short_of_memory;
    wants_history_freed |= other.wants_history_freed;
    if (!fault) fault = std::move(other.fault);
    shares.merge(other.shares);
    output.Merge(std::move(other.output));
    load.Merge(std::move(other.load));
    surveys.insert(surveys.end(), other.surveys.begin(), other.surveys.end());
    MergeIfPresent(figures, std::move(other.figures));
    MergeIfPresent(final_state, std::move(other.final_state));
    MergeIfPresent(final_sample, std::move(other.final_sample));
    MergeEach(answers, other.answers);
    totals.Merge(other.totals);
  }

 private:
  template <class Part>
  static void MergeIfPresent(std::optional<Part>& part, std::optional<Part> other) {
    if (part && other) part->Merge(*other);
    if (!part) part = std::move(other);
  }
};

struct GvtBroadcast {
  Order order = Order::kRun;
  Time limit;
  Gvt gvt;
  // Whether the last round was conclusive, so that this one starts a new epoch of the Messenger.
  bool new_epoch = true;
  // The last round changed nothing, so there is no hurry with the next.
  bool unchanged = false;
  // For the window protocol: no message between workers is before this time.
  Time window_end{};
  PhaseSet in_key_order{};
  StageOrders stage{};
  TotalsOrders totals{};
  // About the last sample.
  std::vector<Question> questions{};
  bool wants_load_report = false;
  bool wants_figures = false;
  // The new ownership, if the order is kHandOver.
  Ownership ownership{};
  // Lets each rank check that it has given ids the same home workers as worker 0 has.
  std::uint64_t homes_checksum = 0;
  PDESMAS_FIELDS(order, limit, gvt, new_epoch, unchanged, window_end, in_key_order, stage, totals,
                 questions, wants_load_report, wants_figures, ownership, homes_checksum)
};

}  // namespace pdesmas::detail
