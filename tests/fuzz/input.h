#pragma once

#include <sys/mman.h>

#include <stdexcept>
#include <string>

#include "core/os/file.h"

namespace pdesmas::testing {

// The fuzzer's bytes as a file, for readers that take a path.
class InputFile {
 public:
  explicit InputFile(detail::Bytes bytes) {
    detail::File(path(), detail::File::Mode::kUpdate).Write(0, bytes);
  }
  std::string path() const { return "/proc/self/fd/" + std::to_string(memory_.get()); }

 private:
  detail::Descriptor memory_{memfd_create("input", 0)};
};

// A reader may reject its input by throwing a `Refusal`. Any other exception escapes, and the
// fuzzer reports it.
template <class Refusal, class Read>
void Try(Read read) {
  try {
    read();
  } catch (const Refusal&) {
    return;
  }
}

}  // namespace pdesmas::testing
