#include "study/config/units.h"

#include <cmath>

#include "core/text.h"

namespace pdesmas::detail {
namespace {

// The number, times the factor of its last letter if that is one of `letters`.
std::optional<double> Scaled(std::string_view text, std::string_view letters,
                             std::span<const double> factors) {
  const std::size_t unit = text.empty() ? std::string_view::npos : letters.find(text.back());
  if (unit == std::string_view::npos) return ParseFinite(Trim(text));
  const std::optional<double> number = ParseFinite(Trim(text.substr(0, text.size() - 1)));
  return number ? std::optional(*number * factors[unit]) : std::nullopt;
}

std::optional<double> ClockSeconds(std::span<const std::string_view> parts) {
  double seconds = 0;
  for (const std::string_view part : parts) {
    const std::optional<double> number = ParseFinite(part);
    if (!number || *number < 0) return std::nullopt;
    seconds = 60 * seconds + *number;
  }
  return seconds;
}

}  // namespace

std::uint64_t CheckedSize(const std::string& name, const Given& given) {
  std::string text = Lowercase(Trim(given.text));
  if (text.ends_with('b')) text.resize(text.size() - (text.ends_with("ib") ? 2 : 1));
  const std::optional<double> bytes =
      Scaled(text, "kmgt", std::array{0x1p10, 0x1p20, 0x1p30, 0x1p40});
  if (bytes >= 1 && bytes <= 0x1p60) return static_cast<std::uint64_t>(*bytes);
  Refuse(given, name + " must be a size such as 512M or 16G, not " + Quoted(given.text));
}

Seconds CheckedDuration(const std::string& name, const Given& given) {
  const std::string text = Lowercase(Trim(given.text));
  const std::vector<std::string_view> parts = Split(text, ':');
  const std::optional<double> seconds =
      parts.size() == 3 ? ClockSeconds(parts)
                        : Scaled(text, "smhd", std::array{1.0, 60.0, 3600.0, 86400.0});
  if (seconds > 0) return Seconds(*seconds);
  Refuse(given,
         name + " must be a time such as 90s, 45m, 12h, 2d or 11:50:00, not " + Quoted(given.text));
}

}  // namespace pdesmas::detail
