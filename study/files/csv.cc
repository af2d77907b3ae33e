#include "study/files/csv.h"

#include <cmath>

#include "core/text.h"

namespace pdesmas::detail {

std::string CsvText(std::string_view text) {
  std::string cell = text.find_first_of("=+-@\t\r") == 0 ? "'" : "";
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell.find_first_of(",;\"\r\n\t") == std::string::npos ? cell : '"' + cell + '"';
}

std::string CsvValue(const std::string& text) { return ParseFinite(text) ? text : CsvText(text); }

std::string CsvNumber(double value) { return std::isnan(value) ? "" : FormatNumber(value); }

std::string SeriesHeader(const Definition& definition) {
  std::string header = "time";
  for (const ObservableSpec& observable : definition.observables)
    header += "," + CsvText(observable.name);
  return header + "\n";
}

std::string SeriesRow(Time time, std::span<const double> observables) {
  std::string row = FormatNumber(time.value);
  for (const double value : observables) row += "," + CsvNumber(value);
  return row + "\n";
}

}  // namespace pdesmas::detail
