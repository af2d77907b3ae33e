// Nothing here depends on the locale, which a model's program may have set.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace pdesmas::detail {

// The shortest text that reads back as the same double. Whole numbers have no exponent.
std::string FormatNumber(double number);

// All 16 digits.
std::string Hexadecimal(std::uint64_t number);

// These accept the whole text or nothing. A whole number may be written 1e5 or 100.0.
std::optional<double> ParseFinite(std::string_view text);
std::optional<std::int64_t> ParseWhole(std::string_view text);

bool IsUtf8(std::string_view text);
std::string_view Trim(std::string_view text);
// Of the ASCII letters.
std::string Lowercase(std::string_view text);
std::vector<std::string_view> Split(std::string_view text, char separator);
std::string Join(std::span<const std::string> parts, std::string_view separator);

// Rows of cells as lines of text, with the columns lined up.
std::string Aligned(const std::vector<std::vector<std::string>>& rows);

// Users' text for an error message: in quotes, cut short, and with control characters escaped.
std::string Quoted(std::string_view text);

// Users' text for a terminal: each control character but a tab or a line feed is spelled out.
std::string Printable(std::string_view text);

// The demangled name of a C++ type or symbol, or `name` itself if it cannot be demangled.
std::string Demangled(const char* name);

// "3 runs", "1 run".
std::string Counted(std::uint64_t count, const std::string& noun);

// "unknown model 'boid'; did you mean 'boids'?", or a list of `known` when none is close.
std::string UnknownName(std::string_view what, std::string_view name,
                        std::span<const std::string> known);

}  // namespace pdesmas::detail
