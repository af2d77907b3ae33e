// Changing the fields of a config by path, such as agent.2.real_ms.sd, and sweeping over them.
#pragma once

#include <string>
#include <vector>

#include "study/files/toml_file.h"

namespace pdesmas::detail {

// Items of a list count from 1. A `*` stands for every item, or every table in a table.
void SetField(TomlNode& root, const std::string& path, const TomlNode& value);

struct SweepAxis {
  std::string path;
  std::vector<TomlNode> values;
};

std::vector<SweepAxis> AxesOf(const TomlNode& sweep);

// Every combination of the axes' values, with the last axis changing fastest.
std::vector<std::vector<TomlNode>> PointsOf(const std::vector<SweepAxis>& axes);

}  // namespace pdesmas::detail
