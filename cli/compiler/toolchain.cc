#include "cli/compiler/toolchain.h"

#include <wordexp.h>

#include <algorithm>
#include <cstdlib>

#include "core/errors.h"
#include "core/os/file.h"
#include "core/text.h"
#include "study/files/toml_file.h"

namespace pdesmas::detail {
namespace {

constexpr const char* kRuleTarget = "pdesmas-model";

// Splits the variable as a shell would, but runs no command.
Toolchain::Words WordsOfVariable(const char* name) {
  const char* text = std::getenv(name);
  if (text == nullptr) return {};
  wordexp_t found{};
  if (wordexp(text, &found, WRDE_NOCMD) != 0) {
    throw InputError(std::string(name) +
                     " must be words as a shell takes them, with no commands, not " + Quoted(text));
  }
  Toolchain::Words words(found.we_wordv, found.we_wordv + found.we_wordc);
  wordfree(&found);
  return words;
}

Toolchain::Words WordsOfKey(const TomlNode& table, const std::string& key) {
  Toolchain::Words words;
  for (const TomlNode& item : table.Require(key).AsList()) words.push_back(item.AsValue().text);
  return words;
}

// Make writes a space as "\ ", # as "\#" and $ as "$$", and a backslash continues a line.
Toolchain::Words WordsOfRules(const std::string& rules) {
  Toolchain::Words words(1);
  for (std::size_t i = 0; i < rules.size(); ++i) {
    const std::string pair = rules.substr(i, 2);
    if (pair == "\\ " || pair == "\\#" || pair == "$$") {
      words.back() += rules[++i];
    } else if (pair == "\\\n" || rules[i] == ' ' || rules[i] == '\n') {
      words.emplace_back();
    } else {
      words.back() += rules[i];
    }
  }
  std::erase(words, "");
  return words;
}

void AppendWords(Toolchain::Words& words, const Toolchain::Words& more) {
  words.insert(words.end(), more.begin(), more.end());
}

}  // namespace

Toolchain::Toolchain()
    : prefix_(std::filesystem::read_symlink("/proc/self/exe").parent_path().parent_path()),
      compiler_(WordsOfVariable("PDESMAS_CXX")),
      user_flags_(WordsOfVariable("PDESMAS_CXXFLAGS")) {
  const std::filesystem::path path = prefix_ / "lib/pdesmas/toolchain.toml";
  if (!PathExists(path)) {
    throw InputError(
        "this program cannot compile a model, as it is not installed with the library; use "
        "`pdesmas`, or `./pdesmas` in a checkout");
  }
  const TomlNode file = ReadToml(path);
  if (compiler_.empty()) compiler_ = WordsOfKey(file, "compiler");
  flags_ = WordsOfKey(file, "flags");
  libraries_ = WordsOfKey(file, "libraries");
}

// The user's flags come after ours, which they override, and after the source, which may need
// their libraries.
Toolchain::Words Toolchain::CommandFor(const std::string& source) const {
  Words words = compiler_;
  AppendWords(words, flags_);
  // The second folder gives agents/models.h the path that it has under Bazel.
  AppendWords(words,
              {"-I", prefix_ / "include", "-idirafter", prefix_ / "include/pdesmas", source});
  AppendWords(words, user_flags_);
  return words;
}

Toolchain::Words Toolchain::CompileCommand(const std::string& source,
                                           const std::string& program) const {
  Words words = CommandFor(source);
  AppendWords(words, {"-o", program, library()});
  AppendWords(words, libraries_);
  return words;
}

Toolchain::Words Toolchain::DependencyCommand(const std::string& source) const {
  Words words = CommandFor(source);
  AppendWords(words, {"-w", "-MM", "-MT", kRuleTarget});
  return words;
}

Toolchain::Words Toolchain::DependenciesIn(const std::string& rules) const {
  Words files = WordsOfRules(rules);
  std::erase_if(files, [&](const std::string& word) {
    return word == std::string(kRuleTarget) + ":" ||
           word.starts_with((prefix_ / "include/").string());
  });
  return files;
}

}  // namespace pdesmas::detail
