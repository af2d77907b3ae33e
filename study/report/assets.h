#pragma once

#include <string_view>

namespace pdesmas::detail {

// The text of one of this folder's pages and scripts, or of chart.min.js. The build embeds them.
std::string_view ReportAsset(std::string_view name);

}  // namespace pdesmas::detail
