#include "cli/main.h"

#include <iostream>

#include "cli/arguments.h"
#include "cli/console.h"
#include "cli/listing.h"
#include "cli/verdict.h"
#include "core/errors.h"
#include "core/text.h"
#include "experiment/experiment.h"
#include "experiment/study_results.h"
#include "experiment/summary.h"

namespace pdesmas {
namespace detail {
namespace {

constexpr int kFailed = 1;
constexpr int kBadInput = 2;

class Program {
 public:
  Program(std::vector<std::string> arguments, const Catalogue& catalogue)
      : arguments_(std::move(arguments)),
        catalogue_(catalogue),
        launched_(StartedByMpiLauncher()),
        job_(launched_ ? JoinMpiJob() : std::make_unique<Job>()) {}

  int Run() {
    try {
      Command command;
      const auto& models = catalogue_.models();
      job_->Together(
          [&] { command = ParseArguments(arguments_, models.size() == 1 ? models[0].name : ""); });
      std::visit([this](const auto& parsed) { Execute(parsed); }, command);
      return 0;
    } catch (const InputError& error) {
      return Report(error.what(), kBadInput);
    } catch (const std::exception& error) {
      return Report(CauseOf(error), kFailed);
    }
  }

 private:
  void Print(const std::string& text) const {
    if (job_->rank() == 0 && !(std::cout << text << std::flush)) {
      throw std::runtime_error("cannot write to standard output");
    }
  }

  int Report(const char* problem, int status) const {
    if (job_->rank() == 0) std::cerr << "pdesmas: " + std::string(problem) + "\n";
    return status;
  }

  void Execute(const ShowText& command) const { Print(command.text); }

  void Execute(const ListModels& command) const {
    Print(command.model.empty() ? DescribeModels(catalogue_)
                                : DescribeModel(catalogue_, command.model));
  }

  void Execute(const ListThrottles& /*command*/) const { Print(DescribeThrottles(catalogue_)); }

  void Execute(const StudyRequest& request) const {
    job_->Together([&] {
      if (job_->rank() == 0) Print(RunStudy(ResolveStudy(request, catalogue_.policies())));
    });
  }

  void Execute(const Request& request) const {
    if (request.IsBatch()) {
      ExecuteBatch(request);
      return;
    }
    const RunConfig config = Launch(request);
    Console console(config, job_->rank() == 0);
    const Outcome outcome = RunExperiment(config, *job_, console);
    console.ClearProgress();
    if (job_->rank() == 0) Print(FormatSummary(config, outcome));
  }

  void ExecuteBatch(const Request& request) const {
    std::optional<Design> design;
    job_->Together([&] { design.emplace(request, catalogue_, launched_ranks()); });
    StartRanks(design->config());
    Console console(design->config(), job_->rank() == 0);
    const auto& points = design->points();
    const auto refused = [](const Design::Point& point) { return point.refusal.has_value(); };
    if (const auto first = std::ranges::find_if(points, refused); first != points.end()) {
      console.Warn(std::to_string(std::ranges::count_if(points, refused)) + " of " +
                   Counted(points.size(), "point") +
                   " cannot run, and will be recorded as failed: " + *first->refusal);
    }
    const BatchResult result = RunBatch(*design, *job_, console);
    console.ClearProgress();
    Conclude(result.summary, result.failures);
  }

  void Execute(const VerifyRequest& request) const {
    const RunConfig config = Launch(request.run);
    const ModelEntry& entry = catalogue_.FindModel(request.run.model);
    GivenValues parameters = request.run.parameters;
    parameters.erase("think_us");  // it would only make the checks slow
    const Verification verification = Verify(
        {[&] { return entry.make(entry.name, parameters); }, entry.size, config.settings}, *job_);
    Conclude(FormatVerification(config, verification),
             verification.failed.empty() ? "" : DescribeFailure(verification));
  }

  std::optional<std::uint32_t> launched_ranks() const {
    return launched_ ? std::optional(job_->ranks()) : std::nullopt;
  }

  RunConfig Launch(const Request& request) const {
    RunConfig config;
    job_->Together([&] { config = Resolve(request, catalogue_, launched_ranks()); });
    StartRanks(config);
    return config;
  }

  // Does not return if there are any to start.
  void StartRanks(const RunConfig& config) const {
    if (config.ranks <= job_->ranks()) return;
    PassOnTerminal();
    BecomeLocalMpiJob(config.ranks, arguments_);
  }

  // With rank 0's summary and failure.
  void Conclude(const std::string& summary, const std::string& failure) const {
    job_->Together([&] {
      Print(summary);
      if (job_->rank() == 0 && !failure.empty()) throw ModelError(failure);
    });
  }

  std::vector<std::string> arguments_;
  const Catalogue& catalogue_;
  bool launched_;
  std::unique_ptr<Job> job_;
};

}  // namespace
}  // namespace detail

int Main(int argc, const char* const* argv, const Catalogue& catalogue) {
  return detail::Program({argv + std::min(argc, 1), argv + argc}, catalogue).Run();
}

}  // namespace pdesmas
