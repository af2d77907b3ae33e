// Workers form a binary tree. A verdict goes down it from worker 0, and reports come back up,
// merged on the way, while every worker goes on running cycles.
#pragma once

#include <optional>

#include "alp/scheduler/scheduler.h"
#include "engine/balance/load_monitor.h"
#include "engine/output/committed_output.h"

namespace pdesmas::detail {

struct GvtReport {
  GvtVote vote;
  // The earliest exception, which may yet be rolled back.
  LogRecord failure;
  // The latest time at which any cycle has run.
  Time frontier;
  std::uint64_t cycles = 0;
  std::uint64_t agents = 0;
  std::uint64_t misplaced_cycles = 0;
  // Of what any worker may send to another, unless one is sent something first.
  Time earliest_output = Time::Never();
  bool interrupted = false;
  bool wants_history_freed = false;
  // Why the run cannot go on, if it is no fault of a cycle.
  std::optional<std::string> fault;
  Receipts shares;
  CommittedOutput output;
  LoadReport load;
  std::optional<FinalState> final_state;
  PDESMAS_FIELDS(vote, failure, frontier, cycles, agents, misplaced_cycles, earliest_output,
                 interrupted, wants_history_freed, fault, shares, output, load, final_state)

  void Merge(GvtReport other) {
    vote.Merge(other.vote);
    if (other.failure < failure) failure = std::move(other.failure);
    frontier = std::max(frontier, other.frontier);
    cycles += other.cycles;
    agents += other.agents;
    misplaced_cycles += other.misplaced_cycles;
    earliest_output = std::min(earliest_output, other.earliest_output);
    interrupted |= other.interrupted;
    wants_history_freed |= other.wants_history_freed;
    if (!fault) fault = std::move(other.fault);
    shares.merge(other.shares);
    output.Merge(std::move(other.output));
    load.Merge(std::move(other.load));
    if (final_state && other.final_state) final_state->Merge(*other.final_state);
    if (!final_state) final_state = std::move(other.final_state);
  }
};

struct GvtBroadcast {
  enum class Order : std::uint8_t {
    kRun,       // up to `limit`
    kFreeze,    // go no further than you have been, so that a pause can be agreed on
    kHandOver,  // all up to `limit` is committed: give cells to their owners in `territories`
    kMigrate,   // the same: send strays away
    kRetreat,   // undo all after `limit`, and then run up to it
    kRelieve,   // after that: free all history
    kSave,      // all up to `limit` is committed and nothing later stands: write a checkpoint
    kFinish,    // report the state at `limit`
    kExit,
  };

  Order order = Order::kRun;
  Time limit;
  Gvt gvt;
  bool new_epoch = true;
  // The last wave changed nothing, so there is no hurry with the next.
  bool unchanged = false;
  // The end of the YAWNS window: no message between workers is before it.
  Time bound{};
  // Whether this wave's reports are to hold a survey.
  bool load = false;
  Ownership ownership{};
  // Of the homes that worker 0 has worked out.
  std::uint64_t homes_checksum = 0;
  PDESMAS_FIELDS(order, limit, gvt, new_epoch, unchanged, bound, load, ownership, homes_checksum)
};

}  // namespace pdesmas::detail
