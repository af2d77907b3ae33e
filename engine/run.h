#pragma once

#include <ctime>

#include "alp/worker/plan.h"
#include "engine/output/outcome.h"
#include "engine/settings/settings.h"
#include "transport/job.h"

namespace pdesmas::detail {

// A census for a worker that is `alone` leaves out what only placement needs.
Census CensusOf(const Model& model, const EngineSettings& settings, std::uint32_t ranks,
                bool alone = false);
Plan MakePlan(const Model& model, Census census, const EngineSettings& settings,
              std::uint32_t workers);

// The cores that fall to this rank, and a guess at how many of them one run of the model can use.
std::uint32_t CoresOfRank(const Job& job);
std::uint32_t UsefulThreads(const Model& model, const Census& census, const Job& job);
Team::Options TeamFor(const EngineSettings& settings, const Job& job);

// Sets the outcome's processor time since `started`, and its peak memory. Every rank must call it.
void MeasureCosts(std::clock_t started, Job& job, Outcome& outcome);

// Runs a model to its end. Every rank of the job calls it, and if it throws, it throws on all.
Outcome Run(const Model& model, const EngineSettings& settings, Job& job, RunObserver& observer);

}  // namespace pdesmas::detail
