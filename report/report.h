#pragma once

#include <string>
#include <string_view>

namespace pdesmas::detail {

// A page that needs no other file, from a study's JSON summary.
std::string StudyReport(std::string_view summary);

}  // namespace pdesmas::detail
