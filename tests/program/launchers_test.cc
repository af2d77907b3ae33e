// Launchers, schedulers and containers. Their variables, programs and files are imitated.
#include <gmock/gmock.h>
#include <sched.h>

#include "tests/program/shell.h"

namespace pdesmas::testing {
namespace {

class Launchers : public ProgramTest {
 protected:
  nlohmann::json JsonOf(const std::string& command) const {
    const Exit exit = Shell(command + " --json");
    EXPECT_EQ(exit.status, 0) << command;
    EXPECT_EQ(exit.err, "") << command;
    return nlohmann::json::parse(exit.out);
  }

  void WriteScript(const std::string& name, const std::string& text) const {
    Write(name, "#!/bin/bash\n" + text);
    Shell("chmod +x " + name);
  }

  // Starts an endless run, and once it is under way sends the signal to `targets`. In those, $run
  // is the program, $mpirun its child and $ranks that one's children.
  void ExpectCleanStop(const std::string& command, const std::string& signal,
                       const std::string& targets) const {
    SCOPED_TRACE(command + ", " + signal + " to " + targets);
    ExpectError("rm -rf out; " + command + R"( --until 1e8 --out out >/dev/null & run=$!
      until [ -e out/checkpoints/1/job ]; do kill -0 $run; sleep 0.01; done
      children() { grep -ls "^PPid:.$1$" /proc/[0-9]*/status | cut -d/ -f3; }
      mpirun=$(children $run); ranks=$(children "$mpirun")
      kill -)" + signal +
                    " " + targets + "; wait $run",
                signal == "INT" ? 130 : 143, {"interrupted; to go on, resume 'out'"});
    EXPECT_TRUE(Exists("out/checkpoints/1/1.manifest"));
    EXPECT_TRUE(Exists("out/agents.csv"));
  }

  static int CoresHere() {
    cpu_set_t allowed{};
    sched_getaffinity(0, sizeof allowed, &allowed);
    return CPU_COUNT(&allowed);
  }
};

TEST_F(Launchers, CopiesThatCannotFormAJobAreRefused) {
  const std::string run = " pdesmas run boids --until 1 --out out";
  ExpectError("SLURM_STEP_NUM_TASKS=2" + run, 2,
              {"2 copies", "--mpi=pmix", "PDESMAS_STANDALONE=1"});
  ExpectError("PMI_RANK=1 PMI_SIZE=3 MPI_LOCALNRANKS=1" + run, 2,
              {"3 copies", "MPICH", "Open MPI"});
  ExpectError("PMI_ID=0 MPI_LOCALNRANKS=2" + run, 2, {"2 copies", "MPICH"});
  ExpectError("SLURM_STEP_NUM_TASKS=2 SLURM_PTY_PORT=1 SLURM_TASK_PID=$$ exec" + run, 2, {"srun"});
  EXPECT_FALSE(Exists("out"));
}

TEST_F(Launchers, ALoneCopyRunsWithoutMpi) {
  for (const std::string variables :
       {"SLURM_NTASKS=2 SLURM_PROCID=0", "SLURM_STEP_NUM_TASKS=1",
        "SLURM_STEP_NUM_TASKS=2 SLURM_PTY_PORT=1 SLURM_TASK_PID=1",
        "SLURM_STEP_NUM_TASKS=1 PMI_RANK=0 PMI_SIZE=1",
        "SLURM_STEP_NUM_TASKS=1 PMIX_RANK=0 PMIX_NAMESPACE=slurm.pmix.1.0",
        "SLURM_STEP_NUM_TASKS=2 PDESMAS_STANDALONE=1"}) {
    // With no such component, MPI_Init would fail.
    EXPECT_EQ(JsonOf(variables + " OMPI_MCA_pml=absent pdesmas run boids --until 1")["ranks"], 1);
  }
}

TEST_F(Launchers, ATaskMayStayOutOfItsJob) {
  WriteScript("task", R"(set -e; exec >task$OMPI_COMM_WORLD_RANK.out
    pdesmas --version; pdesmas run --help; pdesmas models; pdesmas throttles
    for ranks in 1 2; do
      PDESMAS_STANDALONE=1 pdesmas run boids --until 1 --ranks $ranks --out $OMPI_COMM_WORLD_RANK.$ranks
    done
    pdesmas run boids --until 1 --out joined)");
  const Exit exit = Shell(Mpirun(2) + "./task");
  ASSERT_EQ(exit.status, 0) << exit.err;
  EXPECT_THAT(Read("task1.out"), ::testing::StartsWith(Shell("pdesmas --version").out));
  for (const auto& [folder, ranks] : {std::pair{"0.1", 1}, {"1.1", 1}, {"1.2", 2}, {"joined", 2}})
    EXPECT_EQ(nlohmann::json::parse(Read(folder + std::string("/summary.json")))["ranks"], ranks);
}

TEST_F(Launchers, AChildOfARankStaysOutOfTheJob) {
  EXPECT_EQ(JsonOf("ERRAND='pdesmas run boids --until 1 >/dev/null' " + Mpirun(2) +
                   "test_models run errand")["ranks"],
            2);
}

TEST_F(Launchers, RanksUseAnMpirunThatGoesWithTheLibrary) {
  WriteScript("mpich/mpirun", "echo 'HYDRA build details:'");
  WriteScript("other/mpirun", "echo 'mpirun (Open MPI) 3.1.6'");
  const std::string run = " $(command -v pdesmas) run boids --until 1 --ranks 2";
  EXPECT_EQ(JsonOf("PATH=mpich:other:/bin:$PATH" + run)["ranks"], 2);
  ExpectError("PATH=mpich:other" + run, 1, {"mpirun of Open MPI", "mpich/mpirun is 'HYDRA"});
  ExpectError("PATH=none" + run, 1, {"install openmpi-bin"});
}

// The script refuses what Open MPI 5.0 does, and ends as that does after two ranks have failed.
TEST_F(Launchers, RanksSuitOpenMpi5) {
  WriteScript("five/mpirun", R"(
    case "$*" in
      --version) echo 'mpirun (Open MPI) 5.0.3'; exit ;;
      *--quiet* | *isolated* | *if_include*) exit 213 ;;
    esac
    exec >&2; rule=$(printf '%074d' 0 | tr 0 -)
    [ -z "$SILENT" ] || exit 213
    printf 'pdesmas: rank %s failed: out of luck\n' 1 0
    printf '%s\nprterun detected' $rule; sleep 0.05; printf ' that one or more\n\n%s\n' $rule
    exit 1)");
  const std::string run = "CLAIM_MPI_VERSION=5.0.3 PATH=five:$PATH test_models run race --ranks 2";
  ExpectError(run, 1, {"rank 1 failed"});
  ExpectError("SILENT=1 " + run, 1, {"mpirun failed with status 213"});
}

TEST_F(Launchers, ASignalToEveryProcessStopsCleanly) {
  const std::string run = "pdesmas run boids --ranks 2";
  ExpectCleanStop(run, "TERM", "$run $mpirun $ranks");
  ExpectCleanStop(run, "TERM", "$mpirun");
}

TEST_F(Launchers, ThreadsOlderThanMainPassSignalsOn) {
  for (const char* signal : {"TERM", "INT", "USR1"})
    ExpectCleanStop("EARLY_THREADS=1 test_models run saboteur --threads 1", signal, "$run");
  ExpectCleanStop(
      "EARLY_THREADS=1 env --block-signal --ignore-signal test_models run saboteur --ranks 2",
      "TERM", "$run $mpirun $ranks");
}

TEST_F(Launchers, NoFileTakesThePlaceOfAClosedStream) {
  EXPECT_EQ(Shell("test_models run megabyte --until 3 --out out <&- >&- 2>&-").status, 1);
  EXPECT_EQ(Shell("grep -rl 'read 1048576 bytes' out").out, "");
  EXPECT_EQ(JsonOf("test_models resume out --log-level off")["observables"]["intact"], 5);
}

TEST_F(Launchers, ASummaryThatIsLostOnTheWayFromTheRanksIsAnError) {
  ExpectError("pdesmas run boids --until 1 --ranks 2 >/dev/full", 1, {"standard output"});
}

TEST_F(Launchers, AUlimitThatIsReachedGivesOneLine) {
  for (const std::string flags :
       {"--engine time-warp", "--replications 300", "--replications 300 --ranks 2"}) {
    ExpectError("ulimit -v 2000000 -s 8192; pdesmas run boids --threads 256 " + flags, 1,
                {"cannot start 256 threads", "ulimit -v is 1.907 GiB", "--threads"});
  }
  ExpectError("ulimit -v 1000000 -s 2000000; pdesmas run boids", 1, {"cannot start", "ulimit -s"});
  ExpectError("ulimit -v 200000; pdesmas run boids --set birds=4e6 --threads 1", 1,
              {"out of memory", "ulimit -v is 195.3 MiB"});
  ExpectError("test_models run glutton", 1, {"out of memory"});
}

// Replications run side by side on as many threads as the process can keep running.
TEST_F(Launchers, ACpuQuotaCapsTheThreads) {
  const std::string contained = "unshare --map-root-user --mount ";
  if (CoresHere() < 2 || Shell(contained + "mount --bind . /sys/fs/cgroup").status != 0)
    GTEST_SKIP() << "needs two cores, and the right to make a mount namespace";
  Write("groups", "0::/job/task\n");
  Write("cgroup/job/cpu.max", "100000 100000\n");
  WriteScript(
      "container",
      "mount --bind cgroup /sys/fs/cgroup && mount --bind groups /proc/$$/cgroup && exec \"$@\"");
  EXPECT_EQ(
      JsonOf(contained + "./container pdesmas run boids --until 1 --replications 4")["threads"], 1);
}

}  // namespace
}  // namespace pdesmas::testing
