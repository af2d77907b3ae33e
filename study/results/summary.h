#pragma once

#include <string>

#include "engine/output/outcome.h"
#include "study/results/steady_state.h"

namespace pdesmas::detail {

// How many sites the run's rules have updated.
std::uint64_t SiteUpdates(const RunConfig& config, const Outcome& outcome);
Json CountersJson(const Counters& counters);
// The keys that say which run it is and what it has found, without any about how it ran.
Json FindingsJson(const RunConfig& config, const Outcome& outcome);
Json SummaryJson(const RunConfig& config, const Outcome& outcome);
std::string SummaryText(const RunConfig& config, const Outcome& outcome, const SteadyMeans& steady);

// Parts of the text summary.
std::string DescribeWorkers(const Outcome& outcome);
std::string DescribeLayout(const RunConfig& config, const Outcome& outcome);
std::string SummaryRow(std::string_view label, const std::string& value);
// Formats "mean +- half-width", both rounded at the second significant digit of the half-width.
std::string WithInterval(double mean, double ci95);
std::string CostRows(const RunConfig& config, const Outcome& outcome);

inline const char* NameOf(StopReason reason) {
  return std::array{"until", "no_events", "interrupted", "predicate", "failed"}.at(Raw(reason));
}

// 1234567 as "1.23 M".
std::string Abbreviated(double number);

}  // namespace pdesmas::detail
