#pragma once

#include <string>
#include <string_view>

namespace pdesmas::detail {

// Writes NAME.cc and NAME.toml, both or neither, and returns a note for the user. `name` may start
// with a folder. Throws an InputError if it is unsuitable, or if either file exists.
std::string WriteStarter(const std::string& name);

// The text of one of this folder's templates. The build embeds them.
std::string_view StarterTemplate(std::string_view name);

}  // namespace pdesmas::detail
