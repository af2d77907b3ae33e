#pragma once

#include <span>

#include "core/memory/change_watch.h"

namespace pdesmas::detail {

// What a model's own code can change besides its arguments, from the program's symbol table. A
// stripped program has none.
struct Globals {
  // Static variables, but not those of the libraries. If the program calls rand(), its state too.
  std::vector<NamedBytes> shared;
  // Those of the thread that asked first.
  std::vector<NamedBytes> thread_locals;
  // The guards of the statics that are built on first use.
  std::vector<const std::byte*> guards;
};
const Globals& ProgramGlobals();

// Symbols have no types, so this goes by the size of a Mersenne twister and by the usual names.
bool LooksLikeAGenerator(const NamedBytes& global);

}  // namespace pdesmas::detail
