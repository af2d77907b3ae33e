// What a summary says of where the time went, and why.
#pragma once

#include "study/results/summary.h"

namespace pdesmas::detail {

Json TimeSpentJson(const TimeSpent& spent);
// The changes in the number of threads, the causes of rollbacks and waits, and advice.
Json SpeedJson(const Outcome& outcome);

// Rows of the text summary; empty if there is nothing to report.
std::string SpeedRows(const Outcome& outcome);

}  // namespace pdesmas::detail
