#pragma once

#include <string>
#include <string_view>

namespace pdesmas::detail {

// A page that needs no other file, from a study's JSON summary.
std::string StudyReport(std::string_view summary);
// The same for a run, its replications or a sweep.
std::string RunReport(std::string_view data);

}  // namespace pdesmas::detail
