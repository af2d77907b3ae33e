#include "agents/models.h"
#include "engine/checkpoint/checkpoints.h"
#include "study/schedule/recording.h"
#include "tests/fuzz/input.h"

using namespace pdesmas;
using namespace pdesmas::detail;
using namespace pdesmas::testing;

namespace {

// A mutated block fails its checksum, so each decoder also gets the bytes past the first headers.
constexpr std::size_t kHeaders = 40;

template <class T>
void TryDocument(Bytes bytes) {
  Try<std::runtime_error>(
      [&] { Try<Document::exception>([&] { FromDocument<T>(Unpacked(bytes)); }); });
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, std::size_t size) {
  static const auto models = [] {
    std::vector<std::unique_ptr<Model>> all;
    for (const Catalogue catalogue = agents::ShippedModels();
         const ModelEntry& entry : catalogue.models())
      all.push_back(entry.make(entry.name, {}));
    return all;
  }();
  const InputFile file({data, size});
  Try<std::runtime_error>(
      [&] { Transcript::ReadBack(file.path(), {size, 0}, [](Bytes /*text*/) {}); });

  const Bytes block = Bytes(data, size).subspan(std::min(size, kHeaders));
  TryDocument<SavedJob>(block);
  TryDocument<Manifest>(block);
  TryDocument<Recording>(block.subspan(std::min<std::size_t>(block.size(), 16)));
  for (const auto& model : models) {
    ShareVisitor visitor;
    Try<std::runtime_error>([&] { ReadShareBlock(model->definition(), Time(0), block, visitor); });
  }
  return 0;
}
