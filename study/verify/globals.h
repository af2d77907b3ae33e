#pragma once

#include <string>
#include <vector>

#include "core/memory/bytes.h"

namespace pdesmas::detail {

struct Global {
  std::string name;
  Bytes bytes;
};

// The writable static and thread-local variables of this program, as this thread sees them, from
// its own symbol table. A stripped program has none.
std::vector<Global> ProgramGlobals();

}  // namespace pdesmas::detail
