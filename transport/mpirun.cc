#include "transport/mpirun.h"

#include <dlfcn.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "core/os/process_limits.h"
#include "core/text.h"
#include "transport/interrupts.h"
#include "transport/launcher.h"

namespace pdesmas::detail {
namespace {

// Reads "Open MPI v4.1.4" or "mpirun (Open MPI) 5.0.3". Another MPI's text gives 0.
int OpenMpiMajorVersion(const std::string& text) {
  const std::size_t name = std::min(text.find("Open MPI"), text.find("OpenRTE"));
  const std::size_t digit = text.find_first_of("0123456789", name);
  return digit == std::string::npos ? 0 : std::atoi(&text[digit]);
}

// The PATH, and then the library's own installation, such as a conda environment that is not
// active.
std::vector<std::filesystem::path> FoldersOfMpiruns() {
  const char* path = std::getenv("PATH");
  const std::vector<std::string_view> listed = Split(path == nullptr ? "/usr/bin" : path, ':');
  std::vector<std::filesystem::path> folders(listed.begin(), listed.end());
  if (Dl_info library{}; dladdr(dlsym(RTLD_DEFAULT, "MPI_Init"), &library) != 0)
    folders.push_back(std::filesystem::path(library.dli_fname).parent_path() / "../bin");
  return folders;
}

// Debian keeps Open MPI's as mpirun.openmpi, whichever MPI is the default.
std::vector<std::string> CandidateMpiruns() {
  std::vector<std::string> found;
  for (const char* name : {"mpirun", "mpirun.openmpi"}) {
    for (const std::filesystem::path& folder : FoldersOfMpiruns()) {
      const std::filesystem::path program = folder / name;
      std::error_code ignored;
      if (is_regular_file(program, ignored) && access(program.c_str(), X_OK) == 0)
        found.push_back(program);
    }
  }
  return found;
}

// Under the mpirun of another MPI, or of another major version, each rank may think itself alone.
std::string FindMpirun(int major_version) {
  std::string first_refused;
  for (const std::string& program : CandidateMpiruns()) {
    std::string said;
    StartMpirun({program, "--version"}, MpirunEnvironment())
        .Follow([&](const std::string& out, const std::string& errors) { said += out + errors; });
    if (OpenMpiMajorVersion(said) == major_version) return program;
    if (!first_refused.empty()) continue;
    first_refused = said.empty() ? program + " gives no version" + LimitsOnThreads()
                                 : program + " is " + Quoted(said.substr(0, said.find('\n')));
  }
  throw std::runtime_error(
      "--ranks needs the mpirun of Open MPI " + std::to_string(major_version) + " on the PATH" +
      (first_refused.empty() ? "; on Debian, install openmpi-bin" : ", but " + first_refused));
}

}  // namespace

std::vector<std::string> MpirunCommand(std::uint32_t ranks) {
  const int major_version = OpenMpiMajorVersion(MpiLibraryVersion());
  std::vector<std::string> words = {FindMpirun(major_version), "--oversubscribe"};
  const auto add = [&](std::initializer_list<std::string> more) {
    words.insert(words.end(), more);
  };
  add({"--bind-to", "none", "--host", "localhost:" + std::to_string(ranks), "--stdin", "none"});
  // Traffic stays on shared memory and loopback. Open MPI 5 has `vader` as another name for `sm`.
  add({"--mca", "pml", "ob1", "--mca", "btl", "self,vader"});
  // A scheduler's allocation is ignored, or mpirun would count its slots and use its other hosts.
  const std::string no_schedulers = "^slurm,tm,pbs,lsf,gridengine";
  if (major_version < 5) {
    add({"--quiet", "--mca", "oob_tcp_if_include", "lo"});
    add({"--mca", "plm", "isolated", "--mca", "ras", no_schedulers});
  } else {
    // It refuses loopback for its daemons, but starts none for this host.
    add({"--prtemca", "plm", "ssh", "--prtemca", "ras", no_schedulers});
  }
  if (geteuid() == 0) add({"--allow-run-as-root"});
  add({"-n", std::to_string(ranks)});
  return words;
}

Child StartMpirun(std::vector<std::string> words, std::vector<std::string> environment) {
  // Called by a full path, mpirun takes it for a prefix, and fails if that is just the / of /bin.
  const std::string path = std::exchange(words[0], std::filesystem::path(words[0]).filename());
  sigset_t blocked = Interrupts::SignalSet();
  sigaddset(&blocked, SIGHUP);  // which mpirun would act on even under nohup
  try {
    return Child({path, std::move(words), std::move(environment), blocked});
  } catch (const std::system_error& error) {
    const bool limited = error.code().value() == EAGAIN || error.code().value() == ENOMEM;
    throw std::runtime_error("cannot start " + path + ": " + error.code().message() +
                             (limited ? LimitsOnThreads() : ""));
  }
}

std::vector<std::string> MpirunEnvironment() {
  std::vector<std::string> dropped = {kStandaloneVariable, Interrupts::kRelayVariable, "PMI_"};
  // Outside a job, such variables are the user's own settings.
  if (std::getenv("PMIX_RANK") != nullptr)
    dropped.insert(dropped.end(), {"OMPI_", "PMIX_", "ORTE_", "PRTE_"});
  std::vector<std::string> kept = OwnEnvironment();
  std::erase_if(kept, [&](const std::string& text) {
    return std::ranges::any_of(dropped, [&](const auto& start) { return text.starts_with(start); });
  });
  return kept;
}

}  // namespace pdesmas::detail
