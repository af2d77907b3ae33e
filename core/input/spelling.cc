#include "core/input/spelling.h"

#include <algorithm>
#include <array>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

std::string InAscii(std::string_view cell) {
  constexpr std::pair<std::string_view, char> kLookAlikes[] = {
      {"\u2212", '-'}, {"\u00a0", ' '}, {"\u202f", ' '}, {"\u2019", '\''}};
  std::string text;
  while (!cell.empty()) {
    const auto* found = std::ranges::find_if(
        kLookAlikes, [&](const auto& pair) { return cell.starts_with(pair.first); });
    text += found != std::end(kLookAlikes) ? found->second : cell[0];
    cell.remove_prefix(found != std::end(kLookAlikes) ? found->first.size() : 1);
  }
  return text;
}

bool IsGrouped(std::string_view digits, char separator) {
  const std::vector<std::string_view> groups = Split(digits, separator);
  return !groups[0].empty() && groups[0].size() <= 3 && groups[0][0] != '0' &&
         std::all_of(groups.begin() + 1, groups.end(),
                     [](std::string_view group) { return group.size() == 3; });
}

}  // namespace

std::optional<std::string> PlainNumber(std::string_view cell, char decimal_mark) {
  const std::string text = InAscii(cell);
  const std::size_t start = text.starts_with('-') || text.starts_with('+') ? 1 : 0;
  const std::size_t end =
      std::min(text.find_first_of(std::string{decimal_mark, 'e', 'E'}), text.size());
  std::string whole = text.substr(start, end - start);
  std::string rest = text.substr(end);
  if (const std::size_t gap = whole.find_first_of(",. '"); gap != std::string::npos) {
    const char separator = whole[gap];
    if (!IsGrouped(whole, separator) || (!rest.empty() && rest[0] != decimal_mark))
      return std::nullopt;
    std::erase(whole, separator);
  }
  if (rest.starts_with(decimal_mark)) rest[0] = '.';
  std::string plain = text.substr(0, start) + whole + rest;
  const bool digits_only = whole.find_first_not_of("0123456789") == std::string::npos;
  return digits_only && ParseFinite(plain) ? std::optional(std::move(plain)) : std::nullopt;
}

// A spreadsheet writes E and printf keeps six digits. R writes 1e+05 too, but only where that is
// exact, up to 15 digits.
void RefuseRoundedWhole(std::string_view cell) {
  const std::size_t plus = cell.rfind('+');
  if (plus == std::string_view::npos || plus < 2 ||
      !(PlainNumber(cell, '.') || PlainNumber(cell, ',')))
    return;
  const std::int64_t exponent = ParseWhole(cell.substr(plus + 1)).value_or(0);
  const std::size_t mark = cell.find_first_of(".,");
  const auto decimals = static_cast<std::int64_t>(mark < plus ? plus - mark - 2 : 0);
  const bool rounded =
      cell[plus - 1] == 'E' ? decimals > 0 || exponent >= 11 : decimals >= 5 || exponent >= 15;
  if (rounded && exponent > decimals)
    throw InputError(Quoted(cell) +
                     " has been rounded, as a spreadsheet does to long numbers; save the column as "
                     "text, or with all its digits");
}

bool LabelsATotal(std::string_view cell) {
  constexpr std::array<std::string_view, 9> kLabels = {
      "total", "totals", "grand total", "sum", "totale", "totaal", "summe", "gesamt", "ergebnis"};
  if (cell.ends_with(':')) cell.remove_suffix(1);
  return std::ranges::any_of(kLabels, [&](std::string_view label) {
    return label.size() == cell.size() && label == Lowercase(cell);
  });
}

}  // namespace pdesmas::detail
