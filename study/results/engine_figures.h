// What a summary says of state saving and of uncertain messages.
#pragma once

#include "engine/output/outcome.h"
#include "study/config/run_config.h"
#include "study/files/json.h"

namespace pdesmas::detail {

Json SavingJson(const RunConfig& config, const Outcome& outcome);
Json RoutingJson(const RunConfig& config, const Outcome& outcome);
// Rows of the text summary; empty if there is nothing to report.
std::string SavingRows(const RunConfig& config, const Outcome& outcome);
std::string RoutingRows(const RunConfig& config, const Outcome& outcome);

}  // namespace pdesmas::detail
