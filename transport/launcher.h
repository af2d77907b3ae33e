#pragma once

#include <memory>

#include "transport/job.h"

namespace pdesmas::detail {

// The environment variable that keeps a process out of its launcher's job.
constexpr const char* kStandaloneVariable = "PDESMAS_STANDALONE";

// The job of the launcher that started this process, such as mpirun or srun. Null if there is none,
// or the process is to stay out of it. Throws an InputError if the launcher has started several
// copies that cannot form a job.
std::unique_ptr<Job> JoinLaunchedJob();

// While it lives, the processes that this one starts stay out of the job. They inherit the
// launcher's variables, and would otherwise try to join as this very rank.
class StandaloneChildren {
 public:
  StandaloneChildren();
  StandaloneChildren(const StandaloneChildren&) = delete;
  StandaloneChildren& operator=(const StandaloneChildren&) = delete;
  ~StandaloneChildren();
};

}  // namespace pdesmas::detail
