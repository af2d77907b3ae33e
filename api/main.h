#pragma once

#include "catalogue.h"

namespace pdesmas {

// The whole command line, for the models of a catalogue. Returns the exit status.
int Main(int argc, const char* const* argv, const Catalogue& catalogue);

}  // namespace pdesmas
