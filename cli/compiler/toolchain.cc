#include "cli/compiler/toolchain.h"

#include <wordexp.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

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

// As the compiler reads them: blanks divide the words, except in quotes or after a backslash.
Toolchain::Words WordsOfFile(std::istream& file) {
  Toolchain::Words words(1);
  for (char c = 0, quote = 0; file.get(c);) {
    const bool escaped = c == '\\' && file.get(c);
    if (!escaped && (quote == 0 ? c == '"' || c == '\'' : c == quote)) {
      quote = quote == 0 ? c : '\0';
    } else if (!escaped && quote == 0 && Trim({&c, 1}).empty()) {
      words.emplace_back();
    } else {
      words.back() += c;
    }
  }
  std::erase(words, "");
  return words;
}

Toolchain::Words Expanded(const Toolchain::Words& flags, int depth = 0) {
  constexpr int kDeepest = 8;
  Toolchain::Words words;
  for (const std::string& flag : flags) {
    std::ifstream file(flag.starts_with('@') && depth < kDeepest ? flag.substr(1) : "");
    AppendWords(words, file ? Expanded(WordsOfFile(file), depth + 1) : Toolchain::Words{flag});
  }
  return words;
}

// These would send the make rules elsewhere.
Toolchain::Words WithoutDependencyFlags(const Toolchain::Words& flags) {
  Toolchain::Words words;
  for (std::size_t i = 0; i < flags.size(); ++i) {
    if (flags[i] == "-MF" || flags[i] == "-MT" || flags[i] == "-MQ") {
      ++i;
    } else if (!flags[i].starts_with("-M") && !flags[i].starts_with("-Wp,-M")) {
      words.push_back(flags[i]);
    }
  }
  return words;
}

std::string CanonicalPath(const std::filesystem::path& path) {
  std::error_code ignored;
  return canonical(path, ignored);
}

std::vector<std::string> FoldersNamedIn(const Toolchain::Words& flags) {
  std::vector<std::string> folders;
  for (std::string_view flag : flags) {
    for (const std::string_view option : {"-isystem", "-idirafter", "-L"}) {
      if (flag.starts_with(option)) flag.remove_prefix(option.size());
    }
    folders.push_back(CanonicalPath(flag));
  }
  for (const std::string& path : Toolchain::SearchPaths()) {
    for (const std::string_view folder : Split(path, ':')) folders.push_back(CanonicalPath(folder));
  }
  std::erase(folders, "");
  return folders;
}

}  // namespace

Toolchain::Toolchain()
    : prefix_(std::filesystem::read_symlink("/proc/self/exe").parent_path().parent_path()),
      compiler_(WordsOfVariable("PDESMAS_CXX")),
      user_flags_(WithoutDependencyFlags(WordsOfVariable("PDESMAS_CXXFLAGS"))),
      expanded_flags_(WithoutDependencyFlags(Expanded(user_flags_))),
      user_folders_(FoldersNamedIn(expanded_flags_)) {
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

Toolchain::Words Toolchain::SearchPaths() {
  Words paths;
  for (const char* name : {"CPATH", "CPLUS_INCLUDE_PATH", "LIBRARY_PATH"}) {
    const char* path = std::getenv(name);
    paths.emplace_back(path == nullptr ? "" : path);
  }
  return paths;
}

bool Toolchain::IsUsers(const std::filesystem::path& file) const {
  return std::ranges::any_of(user_folders_, [&](const std::string& folder) {
    return (CanonicalPath(file.parent_path()) + "/").starts_with(folder + "/");
  });
}

// The user's flags come after ours, which they override, and after the source, which may need
// their libraries.
Toolchain::Words Toolchain::CommandFor(const std::string& source, const Words& user_flags) const {
  Words words = compiler_;
  AppendWords(words, flags_);
  // The second folder gives agents/models.h the path that it has under Bazel.
  AppendWords(words,
              {"-I", prefix_ / "include", "-idirafter", prefix_ / "include/pdesmas", source});
  AppendWords(words, user_flags);
  return words;
}

Toolchain::Words Toolchain::CompileCommand(const std::string& source,
                                           const std::string& program) const {
  Words words = CommandFor(source, user_flags_);
  AppendWords(words, {"-Wl,--trace", "-o", program, library()});
  AppendWords(words, libraries_);
  return words;
}

Toolchain::Words Toolchain::DependencyCommand(const std::string& source,
                                              bool with_system_headers) const {
  Words words = CommandFor(source, expanded_flags_);
  AppendWords(words, {"-w", with_system_headers ? "-M" : "-MM", "-MT", kRuleTarget});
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

// Some linkers print a member of an archive, as in libm.a(sin.o).
Toolchain::Words Toolchain::LibrariesIn(const std::string& linked) const {
  Words files;
  for (const std::string_view line : Split(linked, '\n'))
    files.emplace_back(line.ends_with(')') ? line.substr(0, line.rfind('(')) : line);
  std::erase(files, library().string());
  return files;
}

}  // namespace pdesmas::detail
