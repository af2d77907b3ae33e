#pragma once

#include <optional>

#include "api/model.h"
#include "engine/settings/settings.h"

namespace pdesmas::detail {

enum class Fault : std::uint8_t { kGlobal, kOmittedMember, kOutsideRandom, kWrongUndo };

struct Diagnosis {
  Fault fault;
  // The cause, and how to fix it.
  std::string text;
};

// Runs the model once more, and looks for changes to state that the engine does not save: globals,
// the model object and the C library's random generators.
std::optional<Diagnosis> FindOutsideState(const Model& model, const EngineSettings& settings);

}  // namespace pdesmas::detail
