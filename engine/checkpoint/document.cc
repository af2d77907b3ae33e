#include "engine/checkpoint/document.h"

namespace pdesmas::detail {

Buffer Packed(const Document& document) {
  const std::vector<std::uint8_t> bytes = Document::to_cbor(document);
  return Buffer(std::as_bytes(std::span(bytes)));
}

Document Unpacked(Bytes bytes) {
  const auto* first = reinterpret_cast<const std::uint8_t*>(bytes.data());
  return Document::from_cbor(first, first + bytes.size());
}

void SaveDocument(const std::filesystem::path& path, const Document& document) {
  const File folder(path.parent_path(), File::Mode::kRead);
  BlockWriter writer(path.string() + ".new");
  writer.Add(Packed(document).bytes());
  writer.file().Sync();
  folder.Sync();  // the files that the document refers to must be durable before it is
  writer.file().MoveTo(path);
  folder.Sync();
}

Document LoadDocument(const std::filesystem::path& path, BlockReader::Header header) {
  BlockReader reader(path, header);
  const std::optional<Bytes> block = reader.Next();
  if (!block) reader.Refuse("is cut off");
  return Unpacked(*block);
}

}  // namespace pdesmas::detail
