// What a summary says of where the time went, and why.
#pragma once

#include "study/results/summary.h"

namespace pdesmas::detail {

Json TimeSpentJson(const TimeSpent& spent);
// The way in which the run has used its threads, the causes of rollbacks and waits, and advice.
Json SpeedJson(const RunConfig& config, const Outcome& outcome);

// Rows of the text summary; empty if there is nothing to report.
std::string SpeedRows(const RunConfig& config, const Outcome& outcome);

}  // namespace pdesmas::detail
