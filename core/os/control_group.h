#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

namespace pdesmas::detail {

// The limits that a container or a scheduler sets on this process. Each is the lowest of its
// control group's and that group's ancestors', under cgroup v1 or v2. `root` holds `proc` and
// `sys`.

// In bytes.
std::optional<std::uint64_t> ControlGroupMemory(const std::filesystem::path& root = "/");
// In cores' worth of processor time.
std::optional<double> ControlGroupQuota(const std::filesystem::path& root = "/");

}  // namespace pdesmas::detail
