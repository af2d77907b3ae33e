#pragma once

#include "study/batch/design.h"
#include "transport/job.h"

namespace pdesmas::detail {

// Receives a batch's runs in order. It is called on rank 0, by one thread at a time.
class BatchObserver {
 public:
  virtual ~BatchObserver() = default;
  virtual void OnRun(const std::string& name, const Recording& recording, std::uint64_t done,
                     std::uint64_t expected) = 0;
  virtual void Warn(const std::string& text) = 0;
};

// Filled in on rank 0.
struct BatchResult {
  // As text or as JSON, whichever the config asks for.
  std::string summary;
  // Empty unless a run failed, or an input file changed.
  std::string failures;
  bool interrupted = false;
};

// Runs every replication at every point, and writes the result files. A run that fails is recorded,
// and the others go on. Every rank of the job calls it.
BatchResult RunBatch(const Design& design, Job& job, BatchObserver& observer);

}  // namespace pdesmas::detail
