#pragma once

#include <string>
#include <string_view>

namespace pdesmas::detail {

// A self-contained HTML page, from a meta-simulator study's JSON summary.
std::string StudyReport(std::string_view summary);
// A self-contained HTML page for a run, its replications or a sweep.
std::string RunReport(std::string_view data);

}  // namespace pdesmas::detail
