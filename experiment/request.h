#pragma once

#include <span>
#include <string>
#include <string_view>

#include "core/parameters.h"

namespace pdesmas::detail {

// A setting of a run. Its config key is `name`; its flag is the same with dashes.
struct RunOption {
  std::string_view name;
  // What its value looks like; empty for a switch, and in brackets if it may be left out.
  std::string_view value;
  std::string_view help;
};

std::span<const RunOption> RunOptions();
std::string FlagOf(std::string_view name);

std::string OutputFolder(const Given& out);

// A run as the user asked for it, unchecked.
struct Request {
  Given model;
  GivenValues options;
  GivenValues parameters;

  const Given* Find(const std::string& option) const {
    const auto found = options.find(option);
    return found == options.end() ? nullptr : &found->second;
  }
};

// Throws an InputError with the file and line for bad TOML, an unknown key or a misplaced value.
Request ReadRequest(const std::string& path);

}  // namespace pdesmas::detail
