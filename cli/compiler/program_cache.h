#pragma once

#include "cli/compiler/process.h"
#include "cli/compiler/toolchain.h"

namespace pdesmas::detail {

struct CompiledModel {
  std::filesystem::path program;
  // Of the contents of the source and its own headers, and of the user's flags. Another follows, of
  // what those flags lead to, which a checkpoint of 0.2 lacks.
  std::string checksum;
};

// The programs that were compiled from one source. Each is named by a hash of the user's own
// files and settings, and has its OutsideFiles beside it. Finding one takes no lock.
class ProgramCache {
 public:
  // `source` is an absolute path.
  ProgramCache(const Toolchain& toolchain, std::string source);

  // Compiles the source if need be. Of the processes that ask at once, only one does so.
  // Throws an InputError if it does not compile.
  CompiledModel Get() const;

 private:
  CompiledModel ModelFrom(const Toolchain::Words& files) const;
  std::optional<CompiledModel> Find() const;
  void Compile() const;
  [[noreturn]] void RefuseSource() const;

  const Toolchain& toolchain_;
  std::string source_;
  std::filesystem::path folder_;
};

}  // namespace pdesmas::detail
