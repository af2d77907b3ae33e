#pragma once

#include <filesystem>
#include <vector>

namespace pdesmas::detail {

// The files that an earlier command wrote to the folder, by their paths within it. Its summary
// lists them. Earlier releases kept no list, so their files are known by their names and first
// lines.
std::vector<std::filesystem::path> EarlierResultsIn(const std::filesystem::path& folder);
// Whether the folder has results, and their summary tells of no failure.
bool HoldsWholeResults(const std::filesystem::path& folder);

}  // namespace pdesmas::detail
