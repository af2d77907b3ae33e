#pragma once

#include <nlohmann/json.hpp>
#include <string>

#include "core/text.h"

namespace pdesmas::detail {

using Json = nlohmann::ordered_json;

inline Json NumberOrText(const std::string& text) {
  if (const std::optional<std::int64_t> whole = ParseWhole(text)) return *whole;
  const std::optional<double> number = ParseFinite(text);
  return number ? Json(*number) : Json(text);
}

// One line, or indented by `indent`. Users' names need not be valid UTF-8.
inline std::string FormatJson(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace pdesmas::detail
