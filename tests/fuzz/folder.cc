// What a command reads in a folder that holds earlier results.
#include "core/errors.h"
#include "core/os/folder_lock.h"
#include "study/batch/run_log.h"
#include "study/files/earlier_results.h"
#include "tests/fuzz/input.h"

using namespace pdesmas;
using namespace pdesmas::detail;
using namespace pdesmas::testing;

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, std::size_t size) {
  namespace fs = std::filesystem;
  const fs::path folder = fs::temp_directory_path() / ("pdesmas-fuzz-" + std::to_string(getpid()));
  fs::create_directories(folder);
  for (const char* name : {"summary.json", "results.csv", ".lock", "runs"})
    File(folder / name, File::Mode::kCreate).Write(0, {data, size});
  for (const fs::path& name : EarlierResultsIn(folder)) {
    if (!fs::canonical(folder / name).string().starts_with(fs::canonical(folder).string()))
      std::abort();
  }
  Try<InputError>([&] { const FolderLock lock(folder, Seconds(0)); });
  const RunLog log(folder / "runs");
  fs::remove_all(folder);
  return 0;
}
