#include "study/results/experiment.h"

#include "engine/run.h"
#include "study/config/run_facts.h"
#include "study/results/result_writer.h"

namespace pdesmas::detail {
namespace {

void WarnOfDamage(const Checkpoints& checkpoints, const Warn& warn) {
  if (checkpoints.damage().empty()) return;
  warn(checkpoints.damage() + "; going on from the checkpoint before it, at time " +
       FormatNumber(checkpoints.latest()->milestone.time.value));
}

// Only rank 0 has a writer. The type of an error decides the exit status and the advice, so only a
// ModelError gives way to one that says more.
Outcome RunOrKeepWhatThereIs(const RunConfig& config, const EngineSettings& settings, Job& job,
                             ResultWriter* writer, RunObserver& observer) {
  try {
    return Run(*config.model, settings, job, writer != nullptr ? *writer : observer);
  } catch (const std::exception& error) {
    if (writer == nullptr) throw;
    writer->PublishFailure(CauseOf(error));
    if (dynamic_cast<const ModelError*>(&error) == nullptr) throw;
    throw ModelError(writer->failure());
  }
}

}  // namespace

ExperimentResult RunExperiment(const RunConfig& config, Job& job, RunObserver& observer,
                               const Warn& warn) {
  RequireAgreement(job, [&] { return FactsOf(config); });
  for (const std::string& warning : config.notes.warnings) warn(warning);
  std::unique_ptr<ResultWriter> writer;
  job.Together([&] {
    if (job.rank() == 0)
      writer = std::make_unique<ResultWriter>(config, observer, TeamFor(config.settings, job));
  });
  EngineSettings settings = config.settings;
  if (config.out) {
    if (writer) WarnOfDamage(writer->checkpoints(), warn);
    const CheckpointPlace place =
        job.Share(writer ? writer->checkpoints().place() : CheckpointPlace());
    job.Together([&] { place.Connect(settings.checkpoints); });
  }
  const Outcome outcome = RunOrKeepWhatThereIs(config, settings, job, writer.get(), observer);
  ExperimentResult result;
  job.Together([&] {
    if (!writer) return;
    result = {writer->Publish(outcome), outcome.stop_reason == StopReason::kInterrupted};
    result.failure = writer->failure();
  });
  return result;
}

}  // namespace pdesmas::detail
