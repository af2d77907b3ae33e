// Reads numbers and labels as spreadsheets write them in different locales.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace pdesmas::detail {

// Rewrites the cell in the form that ParseFinite accepts, if it is a number with this decimal mark.
// The other mark, a space or an apostrophe may group the digits in threes.
std::optional<std::string> PlainNumber(std::string_view cell, char decimal_mark);

// Throws an InputError for a whole number such as 1.23457E+11, which has lost its last digits.
void RefuseRoundedWhole(std::string_view cell);

// Whether a row that starts with this cell may be a spreadsheet's sum of the rows above.
bool LabelsATotal(std::string_view cell);

}  // namespace pdesmas::detail
