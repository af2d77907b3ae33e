#include "engine/run.h"

#include <algorithm>
#include <ctime>

#include "alp/population/census.h"
#include "core/errors.h"
#include "engine/sequential.h"
#include "engine/worker.h"
#include "transport/agreement.h"

namespace pdesmas::detail {
namespace {

// A worker pays for itself if running each of its agents and messages once takes about this long.
constexpr double kWorthwhileMicroseconds = 1000;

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

Census CensusOf(const Model& model, const EngineSettings& settings, std::uint32_t ranks,
                bool alone) {
  const std::uint64_t most_bytes = std::min(settings.MemoryLimit(), UINT64_MAX / ranks) * ranks;
  const auto& saved = settings.checkpoints.resumed;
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
          .team = {},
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

}  // namespace

// More threads than cores could only wait for each other. A traced cycle is never direct.
Team::Options TeamFor(const EngineSettings& settings, const Job& job) {
  if (settings.engine != Engine::kOptimistic || settings.tracing != Tracing::kOff) return {};
  const std::uint32_t most = settings.threads.value_or(CoresOfRank(job));
  const bool forced = settings.forcing != Team::Forcing::kNone;
  return {forced ? most : std::min(most, CoresOfRank(job)), settings.forcing};
}

Outcome Run(const Model& model, const EngineSettings& settings, Job& job, RunObserver& observer) {
  const std::clock_t started = std::clock();
  const bool shares = settings.shares_world && job.ranks() == 1;
  const std::optional<std::uint32_t> asked =
      settings.engine == Engine::kSequential || shares ? 1 : settings.threads;
  Census census;
  std::uint32_t threads = 1;
  job.Together([&] {
    census = CensusOf(model, settings, job.ranks(), job.ranks() == 1 && asked == 1U);
    threads = asked ? *asked : UsefulThreads(model, census, job);
    job.RequireThreads(threads);
  });
  threads = static_cast<std::uint32_t>(job.Least(threads));
  InputNotes notes = census.notes;
  RequireSameFiles(job, notes.files);
  for (const std::string& warning : notes.warnings) observer.OnWarning(warning);

  Plan plan = MakePlan(model, std::move(census), settings, threads * job.ranks());
  if (shares) plan.team = TeamFor(settings, job);
  Outcome outcome = plan.execution == Execution::kSequential
                        ? RunSequentially(plan, settings, observer)
                        : RunInParallel(plan, settings, job, observer);
  if (!shares) outcome.threads = threads;
  outcome.ranks = job.ranks();
  outcome.notes = std::move(notes);
  MeasureCosts(started, job, outcome);
  return outcome;
}

}  // namespace pdesmas::detail
