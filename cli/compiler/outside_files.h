#pragma once

#include <map>

#include "cli/compiler/toolchain.h"

namespace pdesmas::detail {

// The system headers and the libraries that went into a program, each with a mark of its state
// then. Those in the user's folders are known by their contents, and the hundreds of others by
// their sizes and times.
class OutsideFiles {
 public:
  OutsideFiles() = default;
  // From what `Text` has given.
  explicit OutsideFiles(const std::string& text);
  std::string Text() const;

  // A file that is not there, such as one of the compiler's temporary ones, is left out.
  void Add(const std::string& path, const Toolchain& toolchain);
  // A compute node may lack the system's headers, so their absence is no change.
  bool AnyChanged() const;
  std::vector<std::string> UsersChecksums() const;

 private:
  // By path.
  std::map<std::string, std::string> marks_;
};

// Empty if there is no such file.
std::string SizeAndTimeOf(const std::filesystem::path& path);

}  // namespace pdesmas::detail
