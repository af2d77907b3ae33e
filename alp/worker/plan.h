#pragma once

#include <cstdint>
#include <memory>

#include "alp/agents/address_book.h"
#include "alp/cycle/tracer.h"
#include "alp/output/sample_clock.h"
#include "alp/output/saved_run.h"
#include "alp/state_saving/state_saving.h"
#include "api/model.h"
#include "clp/clp.h"

namespace pdesmas::detail {

// How the workers of a run execute cycles.
enum class Execution : std::uint8_t {
  // There is one worker, whose threads share its stores. Nothing can arrive late, so it keeps no
  // history.
  kSequential,
  // Time Warp: cycles run speculatively, and can be rolled back.
  kOptimistic,
  // A conservative engine, on a model with shared state. Reads have no lookahead, so only the
  // cycles at GVT are safe. One may still be abandoned, to wait for a cell of another worker.
  kLockstep,
  // A conservative engine, on a model of messages alone. Lookahead makes a window of time safe, in
  // which no cycle is rolled back or abandoned.
  kWindowed,
};

// What all workers of a run agree on. It does not change while they run.
struct Plan {
  const Model& model;
  Census census;
  Placement placement;
  SampleClock samples;
  Execution execution;
  // Only the worker of a sequential run has a team of several threads.
  Team::Options team;
  std::uint64_t seed;
  Thresholds thresholds;
  bool vector_filter;
  // Whether agents with no position follow the sites that they write.
  bool uses_affinity;
  std::size_t history_chunk;
  StateSaving state_saving;
  Prediction prediction;
  Tracing tracing;
  std::shared_ptr<CycleClock> clock;
  // The checkpoint that the run resumes from. Null if it starts from time 0.
  std::shared_ptr<const SavedRun> saved;

  bool conservative() const {
    return execution == Execution::kLockstep || execution == Execution::kWindowed;
  }
  // Whether no cycle is ever abandoned or rolled back, so that no state needs saving.
  bool irreversible() const {
    return execution == Execution::kSequential || execution == Execution::kWindowed;
  }
  // Whether cycles that can never be undone run as DirectCycles. A traced cycle must list its
  // effects.
  bool direct() const { return tracing == Tracing::kOff; }
  // Whether stages may run as a whole; see alp/direct/stage.h.
  bool runs_stages() const {
    return direct() && execution != Execution::kWindowed &&
           (execution == Execution::kSequential || model.definition().ReordersStages());
  }
  // Whether immediate spaces and rosters stay empty until a cycle needs them.
  bool indexes_lazily() const { return direct() && execution == Execution::kSequential; }

  // All up to this time has run before the run began. It is negative unless the run resumes.
  Time done() const { return saved ? saved->milestone.time : Time(-1); }
  // How many samples were taken before the checkpoint.
  std::uint64_t samples_before() const {
    return saved ? samples.CountUpTo(saved->milestone.time) : 0;
  }

  // Roughly the starting ids whose home is the worker. It is empty if they form no dense range.
  IdRange IdsAtHome(WorkerId worker) const {
    if (census.id_end > 2 * census.agents || !placement.homes().in_equal_ranges()) return {};
    const std::uint64_t workers = placement.workers();
    return {census.id_end * Raw(worker) / workers, census.id_end * (Raw(worker) + 1) / workers};
  }
};

}  // namespace pdesmas::detail
