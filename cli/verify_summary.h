#pragma once

#include "study/config/run_config.h"
#include "study/verify/verify.h"

namespace pdesmas::detail {

// As text or as JSON, whichever the config asks for.
std::string FormatVerification(const RunConfig& config, const Verification& verification);
// Where the runs diverged and why, in one line.
std::string DescribeFailure(const Verification& verification);

}  // namespace pdesmas::detail
