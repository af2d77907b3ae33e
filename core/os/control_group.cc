#include "core/os/control_group.h"

#include <algorithm>
#include <fstream>
#include <iterator>
#include <string>
#include <vector>

#include "core/text.h"

namespace pdesmas::detail {
namespace {

// The folders that may hold a controller's limits on this process. A container often sees its own
// group at the top of the mount, so some of them may not exist.
std::vector<std::filesystem::path> ControlGroupFolders(const std::filesystem::path& root,
                                                       std::string_view controller) {
  std::vector<std::filesystem::path> folders;
  const auto descend = [&](std::string_view mount, std::string_view group) {
    std::filesystem::path folder = root / "sys/fs/cgroup" / mount;
    for (const std::string_view step : Split(group, '/')) folders.push_back(folder /= step);
  };
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    // A line is ID:CONTROLLERS:GROUP, and the group's name may have colons of its own.
    const std::vector<std::string_view> parts = Split(line, ':');
    if (parts.size() < 3) continue;
    const std::string group = line.substr(parts[0].size() + parts[1].size() + 2);
    if (!parts[1].empty() && std::ranges::count(Split(parts[1], ','), controller) == 0) continue;
    descend(parts[1], group);
    // Controllers that share a mount may be listed in another order than its name has.
    if (parts[1].size() > controller.size()) descend(controller, group);
  }
  return folders;
}

// The whole numbers at the start of a file.
std::vector<std::int64_t> NumbersIn(const std::filesystem::path& path) {
  std::ifstream file(path);
  file.imbue(std::locale::classic());
  return {std::istream_iterator<std::int64_t>(file), {}};
}

}  // namespace

std::optional<std::uint64_t> ControlGroupMemory(const std::filesystem::path& root) {
  std::optional<std::uint64_t> least;
  for (const std::filesystem::path& folder : ControlGroupFolders(root, "memory")) {
    for (const char* name : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
      for (const std::int64_t limit : NumbersIn(folder / name))
        least = std::min(least.value_or(UINT64_MAX), static_cast<std::uint64_t>(limit));
    }
  }
  return least;
}

std::optional<double> ControlGroupQuota(const std::filesystem::path& root) {
  std::optional<double> least;
  for (const std::filesystem::path& folder : ControlGroupFolders(root, "cpu")) {
    // No quota is written as "max" in v2, and as -1 in v1.
    std::vector<std::int64_t> quota_and_period;
    for (const char* name : {"cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"})
      std::ranges::copy(NumbersIn(folder / name), std::back_inserter(quota_and_period));
    if (quota_and_period.size() != 2 || std::ranges::min(quota_and_period) <= 0) continue;
    const double cores =
        static_cast<double>(quota_and_period[0]) / static_cast<double>(quota_and_period[1]);
    least = std::min(least.value_or(cores), cores);
  }
  return least;
}

}  // namespace pdesmas::detail
