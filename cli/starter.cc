#include "cli/starter.h"

#include <filesystem>

#include "core/errors.h"
#include "core/os/file.h"
#include "core/os/folder_lock.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

// The name goes into C++, TOML and commands as it is.
bool IsPlainModelName(std::string_view name) {
  return !name.empty() && name[0] != '-' &&
         Lowercase(name).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-") ==
             std::string::npos;
}

void WriteFromTemplate(const std::filesystem::path& path) {
  constexpr std::string_view kPlaceholder = "@NAME@";
  std::string text(StarterTemplate("starter" + path.extension().string() + ".in"));
  for (std::size_t at = 0; (at = text.find(kPlaceholder, at)) != std::string::npos;)
    text.replace(at, kPlaceholder.size(), path.stem());
  File(path, File::Mode::kCreate).Write(0, std::as_bytes(std::span(text)));
}

}  // namespace

std::string WriteStarter(const std::string& name) {
  const std::filesystem::path base = name.ends_with(".cc") ? name.substr(0, name.size() - 3) : name;
  if (name.empty()) throw InputError("new needs a name for the model, as in: pdesmas new flu");
  if (!IsPlainModelName(base.filename().string())) {
    throw InputError("a model's name needs letters, digits, _ or an inner -, unlike " +
                     Quoted(base.filename().string()));
  }
  const std::string source = base.string() + ".cc";
  const std::string config = base.string() + ".toml";
  std::error_code ignored;
  for (const std::string& path : {source, config}) {
    if (exists(std::filesystem::symlink_status(path, ignored)))
      throw InputError(Quoted(path) + " exists already; choose another name");
  }
  if (base.has_parent_path()) MakeFolder(base.parent_path());
  try {
    for (const std::string& path : {source, config}) WriteFromTemplate(path);
  } catch (const std::exception&) {
    for (const std::string& path : {source, config}) std::filesystem::remove(path, ignored);
    throw;
  }
  return "Wrote a model to `run`, " + source + ", and a study of it to `sweep`, " + config + ".\n";
}

}  // namespace pdesmas::detail
