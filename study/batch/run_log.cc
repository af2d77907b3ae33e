#include "study/batch/run_log.h"

#include "engine/checkpoint/document.h"

namespace pdesmas::detail {

// The job file has shown the format.
RunLog::RunLog(const std::filesystem::path& path) {
  std::uint64_t whole = 0;
  for (bool more = PathExists(path); more;) {
    try {
      if (!reader_) whole = reader_.emplace(path, BlockReader::Header::kSkipped).offset();
      const std::uint64_t offset = reader_->offset();
      const std::optional<Bytes> block = reader_->Next();
      if (!block) break;
      offsets_[Decoded<RunName>(*block)] = offset;
      whole = reader_->offset();
    } catch (const IoError&) {
      throw;
    } catch (const std::runtime_error& error) {
      damage_ = error.what();
      more = reader_ && reader_->SkipDamage();
    }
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
