#pragma once

#include <string>

#include "engine/outcome.h"
#include "experiment/run_config.h"

namespace pdesmas::detail {

std::string SummaryJson(const RunConfig& config, const Outcome& outcome);
std::string SummaryText(const RunConfig& config, const Outcome& outcome);

// 1234567 as "1.23 M".
std::string Abbreviated(double number);

}  // namespace pdesmas::detail
