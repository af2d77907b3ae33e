#pragma once

#include <string>
#include <variant>
#include <vector>

#include "experiment/request.h"
#include "experiment/study_config.h"

namespace pdesmas::detail {

// Help, or the version.
struct ShowText {
  std::string text;
};

struct ListModels {
  // Empty for all of them.
  std::string model;
};

struct ListThrottles {};

using Command = std::variant<ShowText, ListModels, ListThrottles, Request, StudyRequest>;

// Reads a config file if one is named, and lays the flags over it. Throws an InputError.
Command ParseArguments(const std::vector<std::string>& arguments);

}  // namespace pdesmas::detail
