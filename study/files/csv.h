#pragma once

#include <span>
#include <string>
#include <string_view>

#include "api/detail/definition.h"

namespace pdesmas::detail {

// Escapes a user's text as one cell, in a way that a spreadsheet will not take for a formula.
std::string CsvText(std::string_view text);

// Like CsvText, but leaves a number unchanged.
std::string CsvValue(const std::string& text);

// A NaN is a missing value, and so an empty cell.
std::string CsvNumber(double value);

std::string SeriesHeader(const Definition& definition);
std::string SeriesRow(Time time, std::span<const double> observables);

}  // namespace pdesmas::detail
