#pragma once

#include <string>
#include <variant>
#include <vector>

#include "api/catalogue.h"
#include "study/config/request.h"
#include "study/metasim/study_config.h"

namespace pdesmas::detail {

// Help, or the version.
struct ShowText {
  std::string text;
};

struct ListModels {
  // Empty to list all models.
  std::string model;
  std::optional<ModelSource> source{};
};

struct NewModel {
  std::string name;
};

struct ListThrottles {};

struct VerifyRequest {
  Request run;
};
// Keeps only the options that `verify` accepts. If the config has a sweep, takes its first point.
Request RunToVerify(const VerifyRequest& verify, const Catalogue& catalogue);

using Command = std::variant<ShowText, ListModels, ListThrottles, NewModel, Request, VerifyRequest,
                             StudyRequest>;

// Reads a config file if one is named; flags override its values. Throws an InputError.
// `sole_model` is the model to run if none is named; it is empty if the program has several.
Command ParseArguments(const std::vector<std::string>& arguments, const std::string& sole_model);

}  // namespace pdesmas::detail
