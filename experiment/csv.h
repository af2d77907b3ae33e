#pragma once

#include <span>
#include <string>
#include <string_view>

#include "alp/definition.h"
#include "engine/outcome.h"
#include "experiment/result_files.h"

namespace pdesmas::detail {

// Users' text as one cell, which a spreadsheet will not take for a formula.
std::string CsvText(std::string_view text);

std::string SeriesHeader(const Definition& definition);
std::string SeriesRow(Time time, std::span<const double> observables);

void WriteAgents(const Definition& definition, const Outcome& outcome, ResultFile& file);

}  // namespace pdesmas::detail
