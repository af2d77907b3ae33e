// Explains, from its figures, why a parallel run is as slow as it is.
#pragma once

#include <string>

#include "engine/output/figures.h"

namespace pdesmas::detail {

// A store, or the events between agents, and what sharing it has cost.
struct Cause {
  // "variable", "field", "space", "roster", or "events", which has no name.
  std::string type;
  std::string name;
  Contention contention;
  bool deferred = false;

  // Such as "the variable 'inside'".
  std::string Describe() const;
};

// Those that caused any rollback or wait, the one that caused the most first.
std::vector<Cause> CausesOf(const Definition& definition, const Figures& figures);

// One sentence on what would make the run faster. Empty if nothing stands out.
std::string AdviceOn(const Definition& definition, const Figures& figures);

}  // namespace pdesmas::detail
