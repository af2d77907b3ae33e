#include "api/main.h"

#include <cstdio>
#include <iostream>

#include "cli/arguments.h"
#include "cli/console.h"
#include "cli/listing.h"
#include "cli/memory_exit.h"
#include "cli/sources.h"
#include "cli/starter.h"
#include "cli/verify_summary.h"
#include "core/errors.h"
#include "core/os/process_limits.h"
#include "core/os/standard_streams.h"
#include "core/text.h"
#include "study/config/run_facts.h"
#include "study/results/experiment.h"
#include "study/results/study_results.h"
#include "study/verify/diagnosis.h"
#include "transport/launcher.h"
#include "transport/local_job.h"

namespace pdesmas {
namespace detail {
namespace {

constexpr int kFailed = 1;
constexpr int kBadInput = 2;

constexpr int kSignalled = 128;

// Thrown to end a command early with this exit status, and no further message.
struct Exit {
  int status;
};

bool OnlyPrints(const Command& command) {
  return std::holds_alternative<ShowText>(command) || std::holds_alternative<ListModels>(command) ||
         std::holds_alternative<ListThrottles>(command) ||
         std::holds_alternative<NewModel>(command);
}

// Ranks that differ in these would not even make the same calls of MPI.
std::vector<Fact> FactsOf(const Command& command) {
  Fact program = ContentsOf("program", "/proc/self/exe");
  program.source = std::filesystem::read_symlink(program.source);
  const auto* request = std::get_if<Request>(&command);
  const char* name = std::holds_alternative<VerifyRequest>(command) ? "verify"
                     : request == nullptr                           ? "metasim"
                     : request->IsBatch()                           ? "many runs"
                                                                    : "one run";
  return {program,
          {"command", name},
          {"use of resume", FormatValue(request != nullptr && request->resumes)}};
}

// A command, or what is wrong with it.
struct ParsedCommand {
  Command command;
  std::exception_ptr error;
};

// This may replace the process, so it comes before any thread is started and before MPI.
ParsedCommand ParseCommand(const std::vector<std::string>& arguments, const Catalogue& catalogue) {
  try {
    const auto& models = catalogue.models();
    Command command = ParseArguments(arguments, models.size() == 1 ? models[0].name : "");
    TurnToSource(command, arguments, catalogue);
    return {std::move(command), nullptr};
  } catch (const std::exception&) {
    return {{}, std::current_exception()};
  }
}

class Program {
 public:
  Program(std::vector<std::string> arguments, const Catalogue& catalogue)
      : arguments_(std::move(arguments)), catalogue_(catalogue) {}

  int Run() {
    try {
      JoinJob();
      std::visit([this](const auto& command) { Execute(command); }, parsed_.command);
      return 0;
    } catch (const Exit& exit) {
      return exit.status;
    } catch (const InputError& error) {
      return Report(error.what(), kBadInput);
    } catch (const std::bad_alloc& error) {
      job_->AbortOthers(error);  // an error that the ranks have agreed on has another type
      return Report(CauseWithLimits(error).c_str(), kFailed);
    } catch (const std::exception& error) {
      return Report(CauseWithLimits(error).c_str(), kFailed);
    }
  }

 private:
  // A task can join its launcher's job only once, so a command that just prints stays out of it. A
  // wrong command joins, so that only one rank reports it.
  void JoinJob() {
    if (!parsed_.error && OnlyPrints(parsed_.command)) return;
    if (std::unique_ptr<Job> launched = JoinLaunchedJob()) {
      job_ = std::move(launched);
      surroundings_.launched_ranks = job_->ranks();
      surroundings_.memory = std::make_shared<MemoryWatch>(job_->ranks_on_this_host());
    }
    job_->Together([&] {
      if (parsed_.error) std::rethrow_exception(parsed_.error);
    });
    RequireAgreement(*job_, [&] { return FactsOf(parsed_.command); });
  }

  void Print(const std::string& text) const {
    // After a signal, the terminal or the pipe may be gone.
    if (job_->rank() == 0 && !(std::cout << Printable(text) << std::flush) &&
        interrupts_.signal() == 0) {
      throw std::runtime_error("cannot write to standard output");
    }
  }

  int Report(const char* problem, int status) const {
    if (job_->rank() == 0) std::cerr << "pdesmas: " + Printable(problem) + "\n";
    return status;
  }

  void Execute(const ShowText& command) const { Print(command.text); }

  void Execute(const ListModels& command) const {
    Print(command.model.empty() ? DescribeModels(catalogue_)
                                : DescribeModel(catalogue_, command.model));
  }

  void Execute(const ListThrottles& /*command*/) const { Print(DescribeThrottles(catalogue_)); }

  void Execute(const NewModel& command) const { Print(WriteStarter(command.name)); }

  void Execute(const StudyRequest& request) const {
    job_->Together([&] {
      if (job_->rank() == 0) Print(RunStudy(ResolveStudy(request, catalogue_.policies())));
    });
  }

  void Execute(const Request& request) {
    if (request.IsBatch()) {
      ExecuteBatch(request);
      return;
    }
    const RunConfig config = ResolveTogether(request);
    interrupts_.Arm(config.time_limit);
    StartRanks(config);
    Console console(config, job_->rank() == 0);
    const ExperimentResult result =
        RunExperiment(config, *job_, console, [&](const std::string& text) { console.Warn(text); });
    console.ClearProgress();
    Conclude(result.summary, result.failure);
    ExitIfInterrupted(result.interrupted, config);
  }

  void ExecuteBatch(const Request& request) {
    std::optional<Design> design;
    job_->Together([&] { design.emplace(request, catalogue_, surroundings_); });
    interrupts_.Arm(design->config().time_limit);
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
    ExitIfInterrupted(result.interrupted, design->config());
  }

  void Execute(const VerifyRequest& command) const {
    Request request;
    job_->Together([&] { request = RunToVerify(command, catalogue_); });
    const RunConfig config = ResolveTogether(request);
    StartRanks(config);
    RequireAgreement(*job_, [&] { return FactsOf(config); });
    const ModelEntry& entry = catalogue_.FindModel(request.model);
    GivenValues parameters = request.parameters;
    parameters.erase("think_us");  // it would only make the checks slow
    Console console(config, job_->rank() == 0);
    for (const std::string& warning : config.notes.warnings) console.Warn(warning);
    const Verification verification =
        Verify({[&] { return entry.make(entry.name, parameters); }, config.settings,
                [&](const std::string& run, Time reached) { console.OnVerifying(run, reached); }},
               *job_);
    console.ClearProgress();
    Conclude(FormatVerification(config, verification),
             verification.failed.empty() ? "" : DescribeFailure(verification));
  }

  RunConfig ResolveTogether(const Request& request) const {
    RunConfig config;
    job_->Together([&] { config = Resolve(request, catalogue_, surroundings_); });
    return config;
  }

  // If the config asks for more ranks than this job has, runs the command under a local mpirun and
  // then throws, so that this process does not run it too.
  void StartRanks(const RunConfig& config) const {
    job_->WatchLinks(config.link_timeout, ResumeHint(config));
    if (config.ranks <= job_->ranks()) return;
    PassOnTerminal();
    const auto [status, explained] = RunLocalMpiJob(config.ranks, arguments_, interrupts_);
    const int signal = status > kSignalled && status < kSignalled + NSIG ? status - kSignalled : 0;
    const bool interrupted = signal == SIGINT || signal == SIGTERM;
    if (status == 0 || (explained && (signal == 0 || interrupted))) throw Exit{status};
    if (interrupted) {
      throw Exit{Report(("interrupted, with no clean stop" + ResumeHint(config)).c_str(), status)};
    }
    throw std::runtime_error(
        (signal != 0 ? "a rank was killed by signal " + std::to_string(signal)
                     : "mpirun failed with status " + std::to_string(status) + LimitsOnThreads()) +
        ResumeHint(config));
  }

  static std::string ResumeHint(const RunConfig& config) {
    return config.out ? "; to go on, resume " + Quoted(*config.out)
                      : "; with --out, it could have been resumed";
  }

  // A collective. Only rank 0's value of `interrupted` counts.
  void ExitIfInterrupted(bool interrupted, const RunConfig& config) const {
    if (!job_->Share(interrupted)) return;
    const auto signal =
        static_cast<int>(job_->Least(interrupts_.signal() == SIGINT ? SIGINT : SIGTERM));
    throw Exit{Report(("interrupted" + ResumeHint(config)).c_str(), kSignalled + signal)};
  }

  // A collective. Prints rank 0's summary, then throws on every rank if rank 0 has a failure.
  void Conclude(const std::string& summary, const std::string& failure) const {
    job_->Together([&] {
      Print(summary);
      if (job_->rank() == 0 && !failure.empty()) throw ModelError(failure);
    });
  }

  std::vector<std::string> arguments_;
  const Catalogue& catalogue_;
  const ParsedCommand parsed_ = ParseCommand(arguments_, catalogue_);
  // Declared before `job_`, so that signal handling is set up before MPI starts its threads.
  Interrupts interrupts_;
  std::unique_ptr<Job> job_ = std::make_unique<Job>();
  Environment surroundings_{.interrupted = [this] { return interrupts_.signal() != 0; },
                            .owns_process = true};
};

}  // namespace
}  // namespace detail

int Main(int argc, const char* const* argv, const Catalogue& catalogue) {
  detail::ReserveStandardStreams();
  const detail::MemoryExit memory_exit;
  try {
    return detail::Program({argv + std::min(argc, 1), argv + argc}, catalogue).Run();
  } catch (const std::bad_alloc&) {  // there was too little memory even to report an error
    std::fputs(detail::MemoryExit::kLine, stderr);
  } catch (const std::exception& error) {  // the program could not be set up
    std::fprintf(stderr, "pdesmas: %s\n", error.what());
  }
  return detail::kFailed;
}

}  // namespace pdesmas
