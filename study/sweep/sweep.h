// Changing the fields of a config by path, such as agent.2.real_ms.sd, and sweeping over them.
#pragma once

#include <string>
#include <vector>

#include "study/sweep/ranges.h"

namespace pdesmas::detail {

// Items of a list count from 1. A `*` stands for every item, or every table in a table.
void SetField(TomlNode& root, const std::string& path, const TomlNode& value);

struct SweepAxis {
  std::string path;
  // Never empty. A range that is still to be sampled has only its start here.
  std::vector<TomlNode> values;
  // Whether it is a column of a table of points. Such axes come first, and change together.
  bool is_column = false;
  std::optional<SweepRange> range{};

  bool is_sampled() const { return range && range->is_sampled(); }
  void SetValues(const std::vector<Given>& given);
};

// Of a table of lists and ranges.
std::vector<SweepAxis> AxesOf(const TomlNode& sweep);
// Of a table of lists of one length.
std::vector<SweepAxis> ColumnsOf(const TomlNode& points);

// Every combination of a row of the columns and the other axes' values, with the last axis changing
// fastest.
std::vector<std::vector<TomlNode>> PointsOf(const std::vector<SweepAxis>& axes);

}  // namespace pdesmas::detail
