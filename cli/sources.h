#pragma once

#include "api/catalogue.h"
#include "cli/arguments.h"

namespace pdesmas::detail {

// If the command names a source file, this process is replaced by the program that is compiled from
// that file, with the same arguments. In that program this function returns, and the command then
// names one of its models.
void TurnToSource(Command& command, const std::vector<std::string>& arguments,
                  const Catalogue& catalogue);

}  // namespace pdesmas::detail
