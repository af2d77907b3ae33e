// Files that the build embeds in the program.
#pragma once

#include <string_view>

namespace pdesmas::detail {

std::string_view ChartLibrary();
std::string_view StudyPage();
std::string_view StudyScript();

}  // namespace pdesmas::detail
