#pragma once

#include <array>
#include <set>
#include <span>
#include <string>
#include <string_view>

#include "study/config/inputs.h"
#include "study/config/model_source.h"
#include "study/sweep/sweep.h"

namespace pdesmas::detail {

// A setting of a run. Its config key is `name`; its flag is the same with dashes.
struct RunOption {
  std::string_view name;
  // What its value looks like; empty for a switch, and in brackets if it may be left out.
  std::string_view value;
  std::string_view help;
};

// The switches that add to what is written at the end of a run.
inline constexpr std::array kListOptions = {"private_state", "field_files", "link_files"};

std::span<const RunOption> RunOptions();
std::vector<RunOption> RunOptionsNamed(const std::vector<std::string_view>& names);
std::string FlagOf(std::string_view name);

std::string OutputFolder(const Given& out);

// What a swept name stands for: an option of the run if it is one, or else a parameter.
struct SweptName {
  explicit SweptName(const std::string& path);
  SweptName(std::string its_name, bool option) : name(std::move(its_name)), is_option(option) {}
  auto operator<=>(const SweptName&) const = default;

  std::string name;
  bool is_option;
};

// By the name under which something is swept, a value of its type.
using SweptTypes = std::map<std::string, Value>;
// The options that a sweep can vary.
SweptTypes SweptOptions();

// A run as the user asked for it, unchecked.
struct Request {
  Given model;
  GivenValues options;
  GivenValues parameters;
  std::vector<SweepAxis> sweep{};
  // Where further points of the sweep come from.
  std::optional<Given> points_file{};
  std::optional<Given> sampling{};
  // These override the sweep.
  std::set<SweptName> set_by_flags{};
  // If it is set, `model` is that of the source's program.
  std::optional<ModelSource> source{};
  // Whether to resume the run in the output folder.
  bool resumes = false;
  // The new paths of the input files that have moved, by their old ones.
  std::map<std::string, std::string> moved{};
  // The files that the resumed run has read.
  Checksums inputs{};

  const Given* Find(const std::string& option) const {
    const auto found = options.find(option);
    return found == options.end() ? nullptr : &found->second;
  }
  // Throws an InputError unless the option is a whole number in the range, or absent.
  std::optional<std::uint64_t> Count(const std::string& option, Range range) const {
    const Given* given = Find(option);
    if (given == nullptr) return std::nullopt;
    return static_cast<std::uint64_t>(CheckedWhole(option, *given, range));
  }
  void Set(const SweptName& swept, const Given& value) {
    (swept.is_option ? options : parameters)[swept.name] = value;
  }
  // For an axis that comes from `flag`, which no other flag overrides.
  void RefuseIfSetByFlag(const SweepAxis& axis, const std::string& flag) const;
  bool IsSweep() const { return !sweep.empty() || points_file || sampling; }
  bool IsBatch() const {
    return IsSweep() || Find("replications") != nullptr || Find("precision") != nullptr ||
           Find("measure") != nullptr;
  }
};

// Leaves the model empty if the file names none. `folder` is where the file is.
// Throws an InputError with the file and line for an unknown key or a misplaced value.
Request RequestIn(const TomlNode& root, const std::string& folder);
inline Request RequestIn(const TomlNode& root) { return RequestIn(root, root.given.folder); }

}  // namespace pdesmas::detail
