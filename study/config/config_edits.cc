#include "study/config/config_edits.h"

#include <sstream>

#include "core/input/checksum.h"
#include "core/text.h"
#include "study/files/toml_file.h"

namespace pdesmas::detail {
namespace {

// Each value, by the keys that lead to it.
using ConfigValues = std::map<std::string, std::vector<std::string>>;

void AddConfigValues(const TomlNode& node, const std::string& key, ConfigValues& values) {
  if (node.sort == TomlNode::Sort::kValue) values[key].push_back(node.given.text);
  const bool is_table = node.sort == TomlNode::Sort::kTable;
  for (const TomlNode& child : node.children)
    AddConfigValues(child,
                    !is_table     ? key
                    : key.empty() ? child.key
                                  : key + "." + child.key,
                    values);
}

ConfigValues ValuesOfConfig(const std::string& text, const std::string& path) {
  std::istringstream in(text);
  ConfigValues values;
  AddConfigValues(ParseToml(in, path), "", values);
  return values;
}

std::optional<std::string> FirstEdit(ConfigValues written, ConfigValues found,
                                     const GivenValues& overridden) {
  for (const auto& [key, values] : found) written[key];
  for (const auto& [key, values] : written) {
    if (found[key] != values && !overridden.contains(key) && !key.starts_with("inputs."))
      return key;
  }
  return std::nullopt;
}

std::string ChecksumOfSummary(const std::filesystem::path& folder) {
  return ChecksumOfFile(folder / "summary.json").value_or("");
}

}  // namespace

void NoteFoundConfig(const std::filesystem::path& folder, SavedJob& job) {
  job.found_summary = ChecksumOfSummary(folder);
  job.found_config = TextOfFile(folder / "config.toml");
}

void RefuseEditedConfig(const std::filesystem::path& folder, const SavedJob& job,
                        const GivenValues& flags) {
  const std::filesystem::path path = folder / "config.toml";
  const std::string text = TextOfFile(path);
  const bool unpublished = job.found_summary == ChecksumOfSummary(folder);
  if (text.empty() || text == job.config || (unpublished && text == job.found_config)) return;
  GivenValues overridden = flags;
  if (!job.found_summary) {
    // Only the times tell whose config it is, and the job has no true number of threads.
    std::error_code ignored;
    if (last_write_time(folder / "summary.json", ignored) < RunFolder::TimeOfLatestJob(folder))
      return;
    overridden["threads"];
  }
  const ConfigValues found = ValuesOfConfig(text, path);
  auto key = FirstEdit(ValuesOfConfig(job.config, path), found, overridden);
  if (key && unpublished && !job.found_config.empty())
    key = FirstEdit(ValuesOfConfig(job.found_config, path), found, overridden);
  if (!key) return;
  throw InputError(
      path.string() + ": " + Quoted(*key) +
      " has been edited, but resume goes on with the run's own settings; undo that and "
      "give resume an option, or `run` the file with another --out");
}

}  // namespace pdesmas::detail
