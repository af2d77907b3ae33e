#pragma once

#include <fstream>
#include <string>

namespace pdesmas::detail {

// Opens a user's UTF-8 text file, past any byte-order mark, or throws an InputError that says why
// not. Pipes are refused, because every rank and worker reads the file for itself.
std::ifstream OpenInput(const std::string& path);

}  // namespace pdesmas::detail
