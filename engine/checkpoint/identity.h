#pragma once

#include <string>
#include <vector>

#include "api/model.h"
#include "engine/settings/settings.h"

namespace pdesmas::detail {

// Lines that say what a saved state is the state of: the model's name, parameters and declarations,
// the seed and the sampling.
using Identity = std::vector<std::string>;

Identity IdentityOf(const std::string& name, const Model& model, const EngineSettings& settings);
// Throws an InputError with the first saved line that no longer holds. A model may gain parameters.
void RequireSameIdentity(const Identity& saved, const Identity& current, const std::string& what);

}  // namespace pdesmas::detail
