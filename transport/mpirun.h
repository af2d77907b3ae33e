#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "transport/child.h"

namespace pdesmas::detail {

// The command that starts `ranks` copies of a program on this host, up to that program's name. It
// uses the first mpirun on the PATH that goes with the MPI library, and throws if there is none.
std::vector<std::string> MpirunCommand(std::uint32_t ranks);

// This process's environment, without whatever ties it to a launcher's job.
std::vector<std::string> MpirunEnvironment();
// `words[0]` is its path. It starts with the signals that stop a run blocked, since a scheduler
// sends them to every process of a job.
Child StartMpirun(std::vector<std::string> words, std::vector<std::string> environment);

}  // namespace pdesmas::detail
