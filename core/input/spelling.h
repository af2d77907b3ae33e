// Numbers as spreadsheets spell them around the world.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace pdesmas::detail {

// The cell as ParseFinite takes it, if it is a number with that decimal mark. The other mark, a
// space or an apostrophe may group the digits in threes.
std::optional<std::string> PlainNumber(std::string_view cell, char decimal_mark);

}  // namespace pdesmas::detail
