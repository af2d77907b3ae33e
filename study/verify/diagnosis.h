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
// the model object and the C library's random generators. `size` is the size of the model's most
// derived class.
std::optional<Diagnosis> FindOutsideState(const Model& model, std::size_t size,
                                          const EngineSettings& settings);

std::optional<Diagnosis> FindOmittedMember(const Model& model);

}  // namespace pdesmas::detail
