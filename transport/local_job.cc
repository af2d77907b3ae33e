#include "transport/local_job.h"

#include <sys/mman.h>
#include <unistd.h>

#include <filesystem>
#include <iostream>
#include <system_error>

#include "core/os/descriptor.h"
#include "transport/error_filter.h"
#include "transport/mpirun.h"

namespace pdesmas::detail {

LocalJobEnd RunLocalMpiJob(std::uint32_t ranks, const std::vector<std::string>& arguments,
                           const Interrupts& interrupts) {
  // The relay file is anonymous, so it vanishes when this process ends. The ranks notice that, and
  // exit.
  const Descriptor relay(memfd_create("relay", MFD_CLOEXEC));
  if (!relay) throw std::system_error(errno, std::generic_category(), "cannot start the ranks");
  std::vector<std::string> environment = MpirunEnvironment();
  environment.push_back(std::string(Interrupts::kRelayVariable) + "=/proc/" +
                        std::filesystem::read_symlink("/proc/self").string() + "/fd/" +
                        std::to_string(relay.get()));
  std::vector<std::string> words = MpirunCommand(ranks);
  words.push_back(std::filesystem::read_symlink("/proc/self/exe"));
  words.insert(words.end(), arguments.begin(), arguments.end());

  Child mpirun = StartMpirun(std::move(words), std::move(environment));
  ErrorFilter filter;
  bool relayed = false;
  const int status = mpirun.Follow([&](const std::string& out, const std::string& errors) {
    std::cout << out << std::flush;
    std::cerr << filter.Pass(errors);
    if (relayed) return;
    const auto signal =
        static_cast<char>(interrupts.signal() != 0 ? interrupts.signal() : mpirun.PendingStop());
    relayed = signal != 0 && write(relay.get(), &signal, 1) == 1;
  });
  std::cerr << filter.rest();
  // mpirun would ignore such a failure, which is why its output passes through here.
  if (status == 0 && !std::cout && interrupts.signal() == 0)
    throw std::runtime_error("cannot write to standard output");
  return {status, filter.has_shown_error()};
}

}  // namespace pdesmas::detail
