#pragma once

#include "engine/checkpoint/document.h"
#include "engine/checkpoint/run_folder.h"
#include "engine/checkpoint/transcript.h"

namespace pdesmas::detail {

// Checkpoint N is the files N.WORKER.share and N.manifest. The manifest is written last, and
// atomically: without it there is no checkpoint.
struct Manifest {
  Identity identity;
  Milestone milestone;
  Receipts shares;
  // By the result file's name.
  std::map<std::string, Transcript::Mark> transcripts;
  // Any other state that the result writer needs in order to resume.
  Document results;
  PDESMAS_FIELDS(identity, milestone, shares, transcripts, results)
};

// What every rank needs to know of a run's checkpoints: their folder, the one to resume from, and
// the number of the next.
struct CheckpointPlace {
  std::string folder;
  std::optional<std::uint64_t> resumed;
  std::uint64_t next = 1;
  PDESMAS_FIELDS(folder, resumed, next)

  // Sets up the engine to write its checkpoints in the folder, and to load the resumed one. Throws
  // an InputError if this rank cannot write there.
  void Connect(Checkpointing& checkpointing) const;
};

// Rank 0's view of a run's checkpoints. It keeps the latest two.
class Checkpoints {
 public:
  // Finds the latest intact checkpoint, if the folder has any. Throws an InputError if all are
  // damaged or of a newer format, or if one is of another model, and an IoError if one cannot be
  // read.
  Checkpoints(RunFolder& folder, Identity identity);
  Checkpoints(const Checkpoints&) = delete;
  Checkpoints& operator=(const Checkpoints&) = delete;
  ~Checkpoints() { RemoveAllBut(whole_); }

  // The checkpoint found at construction, or the last one written since.
  const std::optional<Manifest>& latest() const { return latest_; }
  // Why a later checkpoint was skipped; empty if none was.
  const std::string& damage() const { return damage_; }
  const CheckpointPlace& place() const { return place_; }
  void ReadBack(const std::string& transcript, const std::function<void(Bytes text)>& take) const;

  // Completes a checkpoint by writing its manifest. The shares must already be synced to disk.
  // `streams` are the result files so far, by name. If any part cannot be written, it removes the
  // rest and throws an IoError, and a later checkpoint may still succeed.
  void Commit(const Milestone& milestone, const Receipts& shares,
              const std::map<std::string, const File*>& streams, Document results);

 private:
  void Load(std::uint64_t number);
  void Complete(std::uint64_t number, const std::map<std::string, const File*>& streams,
                Manifest& manifest) const;
  void RemoveAllBut(const std::vector<std::uint64_t>& numbers) const;

  RunFolder& folder_;
  Identity identity_;
  CheckpointPlace place_;
  std::optional<Manifest> latest_;
  std::string damage_;
  // The numbers of the checkpoints that have a manifest, in order.
  std::vector<std::uint64_t> whole_;
};

}  // namespace pdesmas::detail
