#include "core/errors.h"
#include "study/files/trace_file.h"
#include "tests/fuzz/input.h"

using namespace pdesmas;
using namespace pdesmas::detail;
using namespace pdesmas::testing;

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, std::size_t size) {
  const InputFile file({data, size});
  Try<InputError>([&] { ReadTrace(file.path()); });
  return 0;
}
