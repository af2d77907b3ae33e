#pragma once

#include "api/model.h"
#include "core/memory/change_watch.h"
#include "engine/settings/settings.h"

namespace pdesmas::detail {

// Ends a run whose model keeps changing state in its own object or in a global. The engine cannot
// roll that back, move it or save it, so the result would depend on the layout.
class OutsideState {
 public:
  OutsideState(const Model& model, const EngineSettings& settings);

  // Both throw a ModelError. Call the first often, and the second before any state is saved or
  // reported.
  void CheckNowAndThen();
  void Check();

 private:
  void RefuseChanges() const;

  ChangeWatch watch_;
};

}  // namespace pdesmas::detail
