#include "study/batch/run_log.h"

#include "engine/checkpoint/document.h"

namespace pdesmas::detail {

RunLog::RunLog(const std::filesystem::path& path) {
  std::uint64_t whole = 0;
  try {
    if (std::filesystem::exists(path)) whole = reader_.emplace(path).offset();
    while (const std::optional<Bytes> block = reader_ ? reader_->Next() : std::nullopt) {
      const auto run = Decoded<RunName>(*block);
      offsets_[run] = std::exchange(whole, reader_->offset());
    }
  } catch (const InputError&) {
    throw;
  } catch (const std::runtime_error& error) {
    damage_ = error.what();
  }
  writer_.emplace(path, whole);
}

Recording RunLog::Read(const RunName& run) {
  reader_->Seek(offsets_.at(run));
  Reader in(reader_->Next().value());
  Decoded<RunName>(in);
  return FromDocument<Recording>(Unpacked(in.rest()));
}

void RunLog::Add(const RunName& run, const Recording& recording) {
  Document document = ToDocument(recording);
  document.erase("lines");  // the log lines are printed once, and not again on resumption
  Buffer block = Encoded(run);
  block.Append(Packed(document).bytes());
  writer_->Add(block.bytes());
  if (since_sync_.Elapsed() < Seconds(1)) return;
  Sync();
  since_sync_ = Stopwatch();
}

}  // namespace pdesmas::detail
