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

  Words CompileCommand(const std::string& source, const std::string& program) const;
  // It prints make rules, for DependenciesIn.
  Words DependencyCommand(const std::string& source) const;
  // The files that such rules name, except the installation's headers.
  Words DependenciesIn(const std::string& rules) const;

 private:
  Words CommandFor(const std::string& source) const;

  std::filesystem::path prefix_;
  Words compiler_;
  Words flags_;
  Words libraries_;
  Words user_flags_;
};

}  // namespace pdesmas::detail
