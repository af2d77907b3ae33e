#include "api/table.h"

#include <cmath>

#include "core/errors.h"
#include "tests/fuzz/input.h"

using namespace pdesmas;
using namespace pdesmas::detail;
using namespace pdesmas::testing;

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, std::size_t size) {
  const InputFile file({data, size});
  for (const auto read : {ReadTable, ReadTableWithoutHeader})
    Try<InputError>([&] {
      read(file.path(), {"from", "to"}, [](const Row& row) {
        Try<InputError>([&] { row.Whole("from"); });
        Try<InputError>([&] {
          if (!std::isfinite(row.Real("to"))) std::abort();
        });
        if (row.Text("from").empty()) std::abort();
      });
    });
  return 0;
}
