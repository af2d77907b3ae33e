// Checks that a model is deterministic and safe to roll back, by running it in several ways.
#pragma once

#include "study/verify/comparison.h"
#include "study/verify/diagnosis.h"
#include "transport/job.h"

namespace pdesmas::detail {

struct Subject {
  // Each run gets a model of its own.
  std::function<std::unique_ptr<Model>()> make;
  EngineSettings settings;
  // Called often, with the name of the run under way and the time that it has reached.
  std::function<void(const std::string& run, Time reached)> on_progress = [](const auto&, Time) {};
  // A check is cut short once it has taken kCheckOverReference times as long as the reference run,
  // or this long if that is more.
  Seconds least_time_for_a_check{5};
};

inline constexpr double kCheckOverReference = 6;

// How far the cycles of a kind that lives in a space went, and what the model promises.
struct KindReach {
  std::string kind;
  Reach measured;
  std::optional<Reach> promised;
};

struct Verification {
  std::uint64_t cycles = 0;
  std::string digest{};
  std::vector<std::string> passed{};
  // Those among them that were cut short, with the time before which they found no difference.
  std::map<std::string, Time> cut_short{};
  std::vector<KindReach> reaches{};
  // The rest is set only if a check failed. A check that does not run the model has no divergence.
  std::string failed{};
  std::optional<Divergence> divergence{};
  Diagnosis diagnosis{};
};

// A collective; the result is valid on rank 0. It stops at the first check that fails, and throws
// if the reference sequential run throws.
Verification Verify(const Subject& subject, Job& job);

}  // namespace pdesmas::detail
