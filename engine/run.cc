#include "engine/run.h"

#include <algorithm>
#include <ctime>

#include "alp/population/census.h"
#include "core/errors.h"
#include "engine/scaling/legs.h"
#include "engine/scaling/worker_tuner.h"
#include "engine/sequential.h"
#include "engine/worker.h"
#include "transport/agreement.h"

namespace pdesmas::detail {
namespace {

// A worker pays for itself if running each of its agents and messages once takes about this long.
constexpr double kWorthwhileMicroseconds = 1000;
// A cycle that the model declares to be this long outweighs any cost of running it in parallel.
constexpr double kHeavyCycleMicroseconds = 10;

Execution ExecutionOf(const Definition& definition, Engine engine, std::uint32_t workers) {
  // A single worker gets no stragglers, so every engine is then the sequential one.
  if (workers == 1) return Execution::kSequential;
  if (engine != Engine::kConservative && engine != Engine::kNullMessage)
    return Execution::kOptimistic;
  return definition.HasSharedState() ? Execution::kLockstep : Execution::kWindowed;
}

}  // namespace

std::uint32_t CoresOfRank(const Job& job) { return job.core_share().cores(); }

std::uint32_t UsefulThreads(const Model& model, const Census& census, const Job& job) {
  const auto work = static_cast<double>(census.agents + census.messages) +
                    static_cast<double>(model.definition().RuleSites()) / kSitesWorthACycle;
  const double useful = work *
                        (std::max(0.0, model.definition().cycle_us) + model.definition().think_us) /
                        kWorthwhileMicroseconds;
  const double cores = CoresOfRank(job);
  return static_cast<std::uint32_t>(std::clamp(std::min(useful, work) / job.ranks(), 1.0, cores));
}

Census CensusOf(const Model& model, const EngineSettings& settings, std::uint32_t ranks) {
  const std::uint64_t most_bytes = std::min(settings.MemoryLimit(), UINT64_MAX / ranks) * ranks;
  const auto& saved = settings.checkpoints.resumed;
  const bool alone =
      ranks == 1 && (settings.engine == Engine::kSequential || settings.threads == 1U);
  return saved ? TakeCensus(model, *saved, most_bytes, alone)
               : TakeCensus(model, settings.seed, most_bytes, alone);
}

Plan MakePlan(const Model& model, Census census, const EngineSettings& settings,
              std::uint32_t workers) {
  const Definition& definition = model.definition();
  if (!settings.balancing.on) census.links.clear();
  Placement placement(definition.stores, census, workers,
                      settings.balancing.on ? definition.home_advice : HomeAdvice(),
                      settings.thresholds.indexes.id_cells);

  census.links = {};
  return {.model = model,
          .census = std::move(census),
          .placement = std::move(placement),
          .samples = SampleClock(settings.until, settings.sample_every),
          .execution = ExecutionOf(definition, settings.engine, workers),
          .seed = settings.seed,
          .thresholds = settings.thresholds,
          .vector_filter = settings.vector_filter,
          .uses_affinity = settings.balancing.on && !definition.home_advice.hint &&
                           !definition.home_advice.graph &&
                           std::ranges::any_of(definition.stores, &StoreSpec::spatial),
          .history_chunk = settings.history_chunk,
          .state_saving = settings.state_saving,
          .prediction = settings.prediction,
          .tracing = settings.tracing,
          .clock = settings.clock,
          .saved = settings.checkpoints.resumed};
}

void MeasureCosts(std::clock_t started, Job& job, Outcome& outcome) {
  outcome.processor =
      Seconds(static_cast<double>(job.Sum(static_cast<std::uint64_t>(std::clock() - started))) /
              CLOCKS_PER_SEC);
  outcome.peak_rss_bytes = job.Sum(PeakResidentBytes());
}

namespace {

// Runs this rank's workers of a parallel plan, each on its own thread.
Outcome RunInParallel(const Plan& plan, const EngineSettings& settings, Job& job,
                      RunObserver& observer) {
  const std::uint32_t threads = plan.placement.workers() / job.ranks();
  Network network(job, threads);
  std::vector<std::unique_ptr<Worker>> workers(threads);
  ThreadPool pool(threads, job);
  try {
    job.Together([&] {
      pool.Perform([&](std::uint32_t thread) {
        workers[thread] = std::make_unique<Worker>(plan, settings, network.port(thread), observer);
      });
    });
  } catch (const std::exception&) {
    job.DiscardBatches();  // or the next run would get them
    throw;
  }
  DriveAll(pool, network, job, [&](std::uint32_t thread) -> Driven& { return *workers[thread]; });
  Outcome outcome;
  job.Together([&] {
    if (job.rank() == 0) outcome = workers[0]->TakeOutcome();
  });
  return outcome;
}

Outcome RunOn(std::uint32_t threads, const Model& model, Census census,
              const EngineSettings& settings, Job& job, RunObserver& observer) {
  const Plan plan = MakePlan(model, std::move(census), settings, threads * job.ranks());
  Outcome outcome = plan.execution == Execution::kSequential
                        ? RunSequentially(plan, settings, observer)
                        : RunInParallel(plan, settings, job, observer);
  outcome.threads = threads;
  return outcome;
}

// A run starts on one worker, unless several are all but sure to pay.
Outcome RunOnTunedWorkers(std::uint32_t useful, const Model& model, Census census,
                          const EngineSettings& settings, Job& job, RunObserver& observer) {
  const Definition& definition = model.definition();
  const bool commute = definition.HasSharedState() && definition.CyclesCommute();
  const bool heavy = definition.cycle_us + definition.think_us >= kHeavyCycleMicroseconds;
  WorkerTuner tuner({.cores = CoresOfRank(job),
                     .first_workers = commute || heavy ? useful : 1,
                     .until = settings.until,
                     .may_stop = definition.stop_condition != nullptr,
                     .cycles_commute = commute,
                     .has_reach = !definition.CyclesCommute() && definition.ReordersStages(),
                     .needs_history = !definition.ReordersStages(),
                     .cuts_graph = settings.balancing.on &&
                                   (definition.home_advice.graph || !census.links.empty()),
                     .memory_limit = settings.MemoryLimit()},
                    *settings.memory);
  std::optional<Census> first(std::move(census));
  const auto run_leg = [&](const EngineSettings& leg, std::uint32_t workers, RunObserver& output) {
    Census own = first ? std::move(*first) : CensusOf(model, leg, 1);
    first.reset();
    return RunOn(workers, model, std::move(own), leg, job, output);
  };
  return RunInLegs(settings, tuner, run_leg, observer);
}

}  // namespace

Outcome Run(const Model& model, const EngineSettings& settings, Job& job, RunObserver& observer) {
  const std::clock_t started = std::clock();
  const std::optional<std::uint32_t> asked =
      settings.engine == Engine::kSequential ? 1 : settings.threads;
  Census census;
  std::uint32_t threads = 1;
  job.Together([&] {
    census = CensusOf(model, settings, job.ranks());
    threads = asked ? *asked : UsefulThreads(model, census, job);
    job.RequireThreads(threads);
  });
  threads = static_cast<std::uint32_t>(job.Least(threads));
  InputNotes notes = census.notes;
  RequireSameFiles(job, notes.files);
  for (const std::string& warning : notes.warnings) observer.OnWarning(warning);

  Outcome outcome =
      !asked && job.ranks() == 1
          ? RunOnTunedWorkers(threads, model, std::move(census), settings, job, observer)
          : RunOn(threads, model, std::move(census), settings, job, observer);
  outcome.ranks = job.ranks();
  outcome.notes = std::move(notes);
  MeasureCosts(started, job, outcome);
  return outcome;
}

}  // namespace pdesmas::detail
