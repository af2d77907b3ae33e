#include "transport/job.h"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <optional>

#include "core/errors.h"

namespace pdesmas::detail {

void Job::Together(const std::function<void()>& step) {
  constexpr char kInput = 'i';
  constexpr char kOther = 'o';
  std::string failure;
  try {
    step();
  } catch (const InputError& error) {
    failure = kInput + std::string(error.what());
  } catch (const std::exception& error) {
    failure = kOther + std::string(CauseOf(error));
  }
  const std::uint64_t first = Least(failure.empty() ? ranks() : rank());
  if (first == ranks()) return;
  failure = Broadcast(static_cast<std::uint32_t>(first), failure);
  if (failure[0] == kInput) throw InputError(failure.substr(1));
  throw ModelError(failure.substr(1));
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): overrides keep the batch.
void Job::Send(std::uint32_t /*rank*/, std::uint32_t /*thread*/, Buffer /*batch*/) {
  throw std::logic_error("a job of one process has no other rank to send to");
}

bool StartedByMpiLauncher() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"}) {
    if (std::getenv(name) != nullptr) return true;
  }
  return false;
}

void BecomeLocalMpiJob(std::uint32_t ranks, const std::vector<std::string>& arguments) {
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

  std::vector<char*> argv;
  argv.reserve(words.size() + 1);
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);
  execvp(argv[0], argv.data());
  throw std::runtime_error("cannot start mpirun: " + std::generic_category().message(errno) +
                           "; on Debian, install openmpi-bin");
}

}  // namespace pdesmas::detail
