#pragma once

#include <optional>

#include "api/model.h"
#include "engine/settings/settings.h"

namespace pdesmas::detail {

enum class Fault : std::uint8_t { kGlobal, kOmittedMember, kOutsideRandom, kWrongUndo };

struct Diagnosis {
  Fault fault;
  // The cause and its mend.
  std::string text;
};

// Runs the model once more, and looks for state that changes outside the engine's care. `size` is
// that of the model's own class.
std::optional<Diagnosis> FindOutsideState(const Model& model, std::size_t size,
                                          const EngineSettings& settings);

std::optional<Diagnosis> FindOmittedMember(const Model& model);

}  // namespace pdesmas::detail
