// What sets apart the tables that R's write.csv and write.table save.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace pdesmas::detail {

// Whether these lines have quotes where none are needed, and no text without them. An NA without
// quotes is then a missing value, and not a name.
bool QuotesAllText(std::span<const std::string> lines, char delimiter);
void EmptyEachBareNa(std::vector<std::string>& cells, std::span<const std::size_t> quoted);

// write.table starts each row with its name, and has no heading for that column. Without quotes,
// only the numbers 1, 2, 3 and so on suggest that.
enum class RowNames : std::uint8_t { kNone, kQuoted, kCounted };
RowNames FindRowNames(const std::string& header, std::span<const std::string> rows, char delimiter);
// Warns of kCounted, which could also be a header that lacks its last name.
void WarnOfRowNames(const std::string& path, RowNames names);

}  // namespace pdesmas::detail
