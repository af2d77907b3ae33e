#include "engine/checkpoint/transcript.h"

namespace pdesmas::detail {

void Transcript::ReadBack(const std::filesystem::path& path, const Mark& mark,
                          const std::function<void(Bytes text)>& take) {
  // Both checkpoints need this file, and the manifest has shown the format.
  BlockReader reader(path, BlockReader::Header::kSkipped);
  std::uint64_t length = 0;
  while (reader.offset() < mark.end) {
    const std::optional<Bytes> block = reader.Next();
    if (!block) reader.Refuse("is cut off");
    length += block->size();
    take(*block);
  }
  if (length != mark.length) reader.Refuse("belongs to another checkpoint");
}

Transcript::Mark Transcript::CatchUp(const std::filesystem::path& path, Mark mark,
                                     const File& original) {
  constexpr std::uint64_t kLargestBlock = std::uint64_t{1} << 20;
  BlockWriter writer(path, mark.end);
  Buffer block;
  for (const std::uint64_t length = original.size(); mark.length < length;
       mark.length += block.size()) {
    const std::uint64_t size = std::min(length - mark.length, kLargestBlock);
    block.clear();
    original.Read(mark.length, {block.Extend(size), size});
    writer.Add(block.bytes());
  }
  writer.file().Sync();
  return {writer.size(), mark.length};
}

}  // namespace pdesmas::detail
