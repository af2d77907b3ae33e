#include "transport/local_job.h"

#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <stdexcept>

#include "core/os/descriptor.h"

namespace pdesmas::detail {
namespace {

std::vector<std::string> MpirunCommand(std::uint32_t ranks,
                                       const std::vector<std::string>& arguments) {
  // Traffic stays on shared memory and loopback. --quiet keeps mpirun's own report of a failed
  // rank from burying ours.
  std::vector<std::string> words = {"mpirun", "--quiet", "--oversubscribe", "--bind-to", "none"};
  words.insert(words.end(), {"--host", "localhost:" + std::to_string(ranks), "--stdin", "none"});
  words.insert(words.end(), {"--mca", "pml", "ob1", "--mca", "btl", "self,vader"});
  words.insert(words.end(), {"--mca", "oob_tcp_if_include", "lo", "--mca", "plm", "isolated"});
  if (geteuid() == 0) words.emplace_back("--allow-run-as-root");
  words.insert(words.end(), {"-n", std::to_string(ranks)});
  words.push_back(std::filesystem::read_symlink("/proc/self/exe"));
  words.insert(words.end(), arguments.begin(), arguments.end());

  return words;
}

// Starts the command in a process group of its own, which a Ctrl-C at the terminal does not reach.
pid_t Spawn(std::vector<std::string> words) {
  std::vector<char*> argv;
  argv.reserve(words.size() + 1);
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);
  sigset_t blocked{};
  sigemptyset(&blocked);
  sigaddset(&blocked, SIGTTOU);  // so that it may write to that terminal all the same
  posix_spawnattr_t attributes{};
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &blocked);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
  pid_t child = 0;
  const int error = posix_spawnp(&child, argv[0], nullptr, &attributes, argv.data(), environ);
  posix_spawnattr_destroy(&attributes);
  if (error == 0) return child;
  throw std::runtime_error("cannot start mpirun: " + std::generic_category().message(error) +
                           "; on Debian, install openmpi-bin");
}

}  // namespace

int RunLocalMpiJob(std::uint32_t ranks, const std::vector<std::string>& arguments,
                   const Interrupts& interrupts) {
  // The relay file is anonymous, so it vanishes when this process ends. The ranks notice that, and
  // exit.
  const Descriptor relay(memfd_create("relay", MFD_CLOEXEC));
  if (!relay) throw std::system_error(errno, std::generic_category(), "cannot start the ranks");
  const std::string path = "/proc/" + std::filesystem::read_symlink("/proc/self").string() +
                           "/fd/" + std::to_string(relay.get());
  setenv(Interrupts::kRelayVariable, path.c_str(), 1);

  // If the parent has left SIGCHLD ignored, the kernel would discard mpirun's status.
  std::signal(SIGCHLD, SIG_DFL);
  const pid_t mpirun = Spawn(MpirunCommand(ranks, arguments));
  int status = 0;
  pid_t ended = 0;
  for (bool relayed = false; (ended = waitpid(mpirun, &status, WNOHANG)) == 0;) {
    const auto signal = static_cast<char>(interrupts.signal());
    relayed = relayed || (signal != 0 && write(relay.get(), &signal, 1) == 1);
    std::this_thread::sleep_for(Seconds(0.01));
  }
  if (ended < 0) throw std::system_error(errno, std::generic_category(), "cannot wait for mpirun");
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace pdesmas::detail
