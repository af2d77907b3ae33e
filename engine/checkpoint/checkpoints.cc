#include "engine/checkpoint/checkpoints.h"

#include <ranges>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

namespace fs = std::filesystem;

fs::path ManifestPath(const fs::path& folder, std::uint64_t number) {
  return folder / (std::to_string(number) + ".manifest");
}

fs::path SharePath(const fs::path& folder, std::uint64_t number, WorkerId worker) {
  return folder / (std::to_string(number) + "." + std::to_string(Raw(worker)) + ".share");
}

fs::path TranscriptPath(const fs::path& folder, const std::string& name) {
  return folder / fs::path(name + ".transcript").filename();
}

void ReadShares(const fs::path& folder, std::uint64_t number, const Receipts& shares,
                const TakeBlock& take) {
  for (const auto& [worker, receipt] : shares) {
    BlockReader reader(SharePath(folder, number, worker));
    while (const std::optional<Bytes> block = reader.Next()) take(*block);
    if (reader.checksum() != receipt.checksum)
      reader.Refuse("is cut off, or belongs to another checkpoint");
  }
}

}  // namespace

void CheckpointPlace::Connect(Checkpointing& checkpointing) const {
  if (access(folder.c_str(), W_OK) != 0) {
    throw InputError("a rank cannot write to " + Quoted(folder) +
                     "; --out must be on a file system that all hosts share");
  }
  checkpointing.store = [*this](std::uint64_t nth, WorkerId worker, const auto& produce) {
    try {
      BlockWriter writer(SharePath(folder, next + nth, worker));
      produce([&](Bytes block) { writer.Add(block); });
      writer.file().Sync();
      return Receipt{writer.checksum()};
    } catch (const IoError& error) {
      return Receipt{0, error.what()};
    }
  };
  // No checkpoint has the number 0, so spool files are deleted along with old checkpoints.
  checkpointing.spool = fs::path(folder) / "0.";
  if (!resumed) return;
  const auto manifest = FromDocument<Manifest>(LoadDocument(ManifestPath(folder, *resumed)));
  checkpointing.resumed = std::make_shared<SavedRun>(
      SavedRun{manifest.milestone, [*this, shares = manifest.shares](const TakeBlock& take) {
                 ReadShares(folder, *resumed, shares, take);
               }});
}

Checkpoints::Checkpoints(RunFolder& folder, Identity identity)
    : folder_(folder),
      identity_(std::move(identity)),
      place_{fs::absolute(folder.path()), std::nullopt} {
  for (const auto& [number, path] : NumberedIn(folder.path())) {
    place_.next = number + 1;
    if (path.extension() == ".manifest") whole_.push_back(number);
  }
  std::string advice;
  for (const std::uint64_t number : whole_ | std::views::reverse) {
    try {
      Load(number);
      return;
    } catch (const InputError&) {
      throw;
    } catch (const IoError& error) {
      // Going back would lose work that may well be there.
      throw IoError(
          error.what() +
          std::string("; try again, or delete that file to go on from the checkpoint before it"));
    } catch (const std::bad_alloc&) {
      throw;
    } catch (const std::exception& error) {
      if (damage_.empty()) damage_ = error.what();
      if (dynamic_cast<const UnknownVersion*>(&error) != nullptr)
        advice = "; a newer pdesmas may read it";
    }
  }
  if (!whole_.empty()) throw InputError(damage_ + ", and no earlier checkpoint is whole" + advice);
}

void Checkpoints::Load(std::uint64_t number) {
  const fs::path path = ManifestPath(folder_.path(), number);
  auto manifest = FromDocument<Manifest>(LoadDocument(path));
  RequireSameIdentity(manifest.identity, identity_, Quoted(path.string()));
  const auto skip = [](Bytes /*block*/) {};
  ReadShares(folder_.path(), number, manifest.shares, skip);
  for (const auto& [name, mark] : manifest.transcripts)
    Transcript::ReadBack(TranscriptPath(folder_.path(), name), mark, skip);
  latest_ = std::move(manifest);
  place_.resumed = number;
}

void Checkpoints::ReadBack(const std::string& transcript,
                           const std::function<void(Bytes text)>& take) const {
  Transcript::ReadBack(TranscriptPath(folder_.path(), transcript),
                       latest_->transcripts.at(transcript), take);
}

void Checkpoints::Commit(const Milestone& milestone, const Receipts& shares,
                         const std::map<std::string, const File*>& streams, Document results) {
  const std::uint64_t number = place_.next++;
  Manifest manifest{identity_, milestone, shares, {}, std::move(results)};
  try {
    Complete(number, streams, manifest);
  } catch (const IoError&) {
    RemoveAllBut(whole_);
    throw;
  }
  whole_ = {place_.resumed.value_or(number), number};
  place_.resumed = number;
  latest_ = std::move(manifest);
  folder_.Keep();
  RemoveAllBut(whole_);
}

void Checkpoints::Complete(std::uint64_t number, const std::map<std::string, const File*>& streams,
                           Manifest& manifest) const {
  for (const auto& [worker, receipt] : manifest.shares) {
    if (!receipt.error.empty()) throw IoError(receipt.error);
  }
  for (const auto& [name, file] : streams) {
    manifest.transcripts[name] =
        Transcript::CatchUp(TranscriptPath(folder_.path(), name),
                            latest_ ? latest_->transcripts.at(name) : Transcript::Mark(), *file);
  }
  SaveDocument(ManifestPath(folder_.path(), number), ToDocument(manifest));
}

void Checkpoints::RemoveAllBut(const std::vector<std::uint64_t>& numbers) const {
  try {
    for (const auto& [number, path] : NumberedIn(folder_.path())) {
      if (std::error_code ignored; std::ranges::count(numbers, number) == 0)
        fs::remove(path, ignored);
    }
  } catch (const IoError&) {
    return;  // the next call removes them
  }
}

}  // namespace pdesmas::detail
