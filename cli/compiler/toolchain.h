#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace pdesmas::detail {

// How to compile a model against the library that was installed with this program.
class Toolchain {
 public:
  using Words = std::vector<std::string>;

  // Reads lib/pdesmas/toolchain.toml of this program's installation, and the user's PDESMAS_CXX and
  // PDESMAS_CXXFLAGS. Throws an InputError if the program is not part of an installation.
  Toolchain();

  const std::filesystem::path& prefix() const { return prefix_; }
  std::filesystem::path library() const { return prefix_ / "lib/libpdesmas.a"; }
  const Words& user_flags() const { return user_flags_; }

  // With each @FILE replaced by its words.
  const Words& expanded_flags() const { return expanded_flags_; }
  // The variables that tell the compiler where to search.
  static Words SearchPaths();
  // Whether the file lies in a folder that the flags or those name, and so is not the system's.
  bool IsUsers(const std::filesystem::path& file) const;

  // It prints the files that it links, for LibrariesIn.
  Words CompileCommand(const std::string& source, const std::string& program) const;
  // It prints make rules, for DependenciesIn. The compiler counts the headers of -isystem among the
  // system's.
  Words DependencyCommand(const std::string& source, bool with_system_headers) const;
  // The files that such rules name, except the installation's headers.
  Words DependenciesIn(const std::string& rules) const;
  // Except the installation's.
  Words LibrariesIn(const std::string& linked) const;

 private:
  Words CommandFor(const std::string& source, const Words& user_flags) const;

  std::filesystem::path prefix_;
  Words compiler_;
  Words flags_;
  Words libraries_;
  Words user_flags_;
  Words expanded_flags_;
  std::vector<std::string> user_folders_;
};

}  // namespace pdesmas::detail
