#pragma once

#include <string>
#include <variant>
#include <vector>

#include "experiment/request.h"

namespace pdesmas::detail {

// Help, or the version.
struct ShowText {
  std::string text;
};

struct ListModels {
  // Empty for all of them.
  std::string model;
};

using Command = std::variant<ShowText, ListModels, Request>;

// Reads a config file if one is named, and lays the flags over it. Throws an InputError.
Command ParseArguments(const std::vector<std::string>& arguments);

}  // namespace pdesmas::detail
