#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace pdesmas::detail {

using Json = nlohmann::ordered_json;

// One line, or indented by `indent`. Users' names need not be valid UTF-8.
inline std::string FormatJson(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace pdesmas::detail
