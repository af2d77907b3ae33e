#pragma once

#include <string>
#include <vector>

#include "api/model.h"
#include "engine/settings/settings.h"

namespace pdesmas::detail {

// Lines of text that identify the run to which a saved state belongs: the model's name, parameters
// and declarations, the seed and the sampling interval.
using Identity = std::vector<std::string>;

Identity IdentityOf(const std::string& name, const Model& model, const EngineSettings& settings);
// Throws an InputError that quotes the first line of `saved` missing from `current`. Extra lines in
// `current` are allowed, so a model may gain parameters.
void RequireSameIdentity(const Identity& saved, const Identity& current, const std::string& what);

}  // namespace pdesmas::detail
