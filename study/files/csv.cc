#include "study/files/csv.h"

#include <cmath>

#include "core/text.h"

namespace pdesmas::detail {
namespace {

// A spreadsheet may trim the cell first. Text that has the mark already gets another, so that a
// reader can always take one off.
bool NeedsFormulaMark(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of('\''), text.size()));
  if (text.starts_with('\t') || text.starts_with('\r')) return true;
  const std::size_t first = text.find_first_not_of(" \t\n\v\f\r\xc2\xa0");
  return first != std::string_view::npos && text.find_first_of("=+-@") == first;
}

}  // namespace

std::string CsvText(std::string_view text) {
  std::string cell = NeedsFormulaMark(text) ? "'" : "";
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
