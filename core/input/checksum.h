#pragma once

#include <optional>
#include <string>

namespace pdesmas::detail {

// The XXH3 hash of a file's bytes, in 32 hexadecimal digits as `xxhsum -H2` prints it. There is
// none unless the path leads to a regular file that may be read.
std::optional<std::string> ChecksumOfFile(const std::string& path);

}  // namespace pdesmas::detail
