#pragma once

#include "catalogue.h"

namespace pdesmas {

// Runs the pdesmas command line with the models of `catalogue`. Returns the exit status.
int Main(int argc, const char* const* argv, const Catalogue& catalogue);

}  // namespace pdesmas
