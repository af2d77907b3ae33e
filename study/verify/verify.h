// Checks that a model is deterministic and safe to roll back, by running it in several ways.
#pragma once

#include "study/verify/comparison.h"
#include "study/verify/diagnosis.h"
#include "transport/job.h"

namespace pdesmas::detail {

struct Subject {
  // Each run gets a model of its own.
  std::function<std::unique_ptr<Model>()> make;
  std::size_t model_size = 0;
  EngineSettings settings;
};

struct Verification {
  std::uint64_t cycles = 0;
  std::string digest{};
  std::vector<std::string> passed{};
  // The rest is set only if a check failed. A check that does not run the model has no divergence.
  std::string failed{};
  std::optional<Divergence> divergence{};
  Diagnosis diagnosis{};
};

// A collective; the result is valid on rank 0. It stops at the first check that fails, and throws
// if the reference sequential run throws.
Verification Verify(const Subject& subject, Job& job);

}  // namespace pdesmas::detail
