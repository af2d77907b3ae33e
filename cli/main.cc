#include "cli/main.h"

#include <iostream>

#include "cli/arguments.h"
#include "cli/console.h"
#include "cli/listing.h"
#include "core/errors.h"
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
      job_->Together([&] { command = ParseArguments(arguments_); });
      std::visit([this](const auto& parsed) { Execute(parsed); }, command);
      return 0;
    } catch (const InputError& error) {
      return Report(error.what(), kBadInput);
    } catch (const std::bad_alloc&) {
      return Report("out of memory", kFailed);
    } catch (const std::exception& error) {
      return Report(error.what(), kFailed);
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
    RunConfig config;
    job_->Together([&] {
      config =
          Resolve(request, catalogue_, launched_ ? std::optional(job_->ranks()) : std::nullopt);
    });
    if (config.ranks > job_->ranks()) {
      PassOnTerminal();
      BecomeLocalMpiJob(config.ranks, arguments_);
    }
    Console console(config, job_->rank() == 0);
    const Outcome outcome = RunExperiment(config, *job_, console);
    console.ClearProgress();
    if (job_->rank() == 0)
      Print(config.json ? SummaryJson(config, outcome) : SummaryText(config, outcome));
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
