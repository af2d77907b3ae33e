#include "transport/launcher.h"

#include <unistd.h>

#include <cstdlib>
#include <optional>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

constexpr const char* kUseOurMpirun = "use the mpirun of the Open MPI that pdesmas is linked with";
constexpr const char* kUsePmix = "pass --mpi=pmix to srun";

// What the environment says about the launcher.
struct Launcher {
  std::string name;
  // How many copies of the program it has started, if it says.
  std::optional<std::int64_t> copies;
  // Whether Open MPI may be able to join them into a job, and what to do if it cannot.
  bool may_join;
  const char* remedy;
};

std::string_view EnvironmentText(const char* name) {
  const char* text = std::getenv(name);
  return text == nullptr ? "" : text;
}

bool InEnvironment(const char* name) { return !EnvironmentText(name).empty(); }

std::optional<std::int64_t> EnvironmentNumber(const char* name) {
  return ParseWhole(EnvironmentText(name));
}

// Not SLURM_NTASKS, which the script of sbatch or salloc has too.
std::optional<std::int64_t> TasksOfSrun() { return EnvironmentNumber("SLURM_STEP_NUM_TASKS"); }

// Of the tasks of `srun --pty bash`, only the first has a terminal at which commands are typed.
bool TypedAtSrunShell() {
  return InEnvironment("SLURM_PTY_PORT") && EnvironmentNumber("SLURM_TASK_PID") != getpid();
}

// An mpirun may itself use srun to reach the hosts, so srun's variables count last.
std::optional<Launcher> FindLauncher() {
  if (InEnvironment("OMPI_COMM_WORLD_SIZE"))
    return Launcher{"mpirun", EnvironmentNumber("OMPI_COMM_WORLD_SIZE"), true, kUseOurMpirun};
  if (const auto on_this_host = EnvironmentNumber("MPI_LOCALNRANKS")) {
    return Launcher{"the launcher of MPICH or Intel MPI",
                    EnvironmentNumber("PMI_SIZE").value_or(*on_this_host), false, kUseOurMpirun};
  }
  if (InEnvironment("PMIX_RANK")) {
    // A heterogeneous step has several parts, each with its own tasks.
    const bool counted =
        EnvironmentText("PMIX_NAMESPACE").starts_with("slurm.") && !InEnvironment("SLURM_HET_SIZE");
    return Launcher{"srun", counted ? TasksOfSrun() : std::nullopt, true, kUseOurMpirun};
  }
  if (InEnvironment("PMI_RANK")) {
    // Open MPI 4 can be built to use the PMI of Slurm, Flux or Cray.
    const bool srun = TasksOfSrun().has_value();
    return Launcher{srun ? "srun" : "a PMI launcher", EnvironmentNumber("PMI_SIZE"), true,
                    srun ? kUsePmix : kUseOurMpirun};
  }
  if (TasksOfSrun() > 1 && !TypedAtSrunShell())
    return Launcher{"srun", TasksOfSrun(), false, kUsePmix};
  return std::nullopt;
}

[[noreturn]] void RefuseCopies(const Launcher& launcher) {
  throw InputError(launcher.name + " has started " + std::to_string(launcher.copies.value_or(0)) +
                   " copies that cannot form one job; " + launcher.remedy + ", or set " +
                   kStandaloneVariable + "=1 if each is to run on its own");
}

}  // namespace

std::unique_ptr<Job> JoinLaunchedJob() {
  if (InEnvironment(kStandaloneVariable) && EnvironmentText(kStandaloneVariable) != "0")
    return nullptr;
  const std::optional<Launcher> launcher = FindLauncher();
  if (!launcher) return nullptr;
  // MPI can start only once in a task, and a task that has no others does not need it.
  if (launcher->copies == 1) return std::make_unique<Job>();
  if (!launcher->may_join) RefuseCopies(*launcher);
  std::unique_ptr<Job> job = JoinMpiJob();
  // Open MPI makes a job of one if it does not understand the launcher.
  if (job->ranks() == 1 && launcher->copies > 1) RefuseCopies(*launcher);
  return job;
}

StandaloneChildren::StandaloneChildren() { setenv(kStandaloneVariable, "1", 1); }

StandaloneChildren::~StandaloneChildren() { unsetenv(kStandaloneVariable); }

}  // namespace pdesmas::detail
