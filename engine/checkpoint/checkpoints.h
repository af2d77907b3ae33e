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
  // Whatever else the writer of the results needs.
  Document results;
  PDESMAS_FIELDS(identity, milestone, shares, transcripts, results)
};

// Where a run's checkpoints are, as every rank needs to know.
struct CheckpointPlace {
  std::string folder;
  std::optional<std::uint64_t> resumed;
  std::uint64_t next = 1;
  PDESMAS_FIELDS(folder, resumed, next)

  // Throws an InputError if this rank cannot write there.
  void Connect(Checkpointing& checkpointing) const;
};

// Rank 0's view of a run's checkpoints. It keeps the latest two.
class Checkpoints {
 public:
  // Finds the latest whole one, if there are any. Throws an InputError if none is whole, or if one
  // is of another model or a newer format.
  Checkpoints(RunFolder& folder, Identity identity);
  Checkpoints(const Checkpoints&) = delete;
  Checkpoints& operator=(const Checkpoints&) = delete;
  ~Checkpoints() { RemoveAllBut(whole_); }

  // The one that it has found or last written.
  const std::optional<Manifest>& latest() const { return latest_; }
  // Why a later one was passed over, or else empty.
  const std::string& damage() const { return damage_; }
  const CheckpointPlace& place() const { return place_; }
  void ReadBack(const std::string& transcript, const std::function<void(Bytes text)>& take) const;

  // The shares are safe already. `streams` are the result files so far, by name.
  void Commit(const Milestone& milestone, const Receipts& shares,
              const std::map<std::string, const File*>& streams, Document results);

 private:
  void ReceiveAgent(std::uint64_t number);
  void RemoveAllBut(const std::vector<std::uint64_t>& numbers) const;

  RunFolder& folder_;
  Identity identity_;
  CheckpointPlace place_;
  std::optional<Manifest> latest_;
  std::string damage_;
  // Those that have a manifest, in order, and the number of the next.
  std::vector<std::uint64_t> whole_;
  std::uint64_t next_ = 1;
};

}  // namespace pdesmas::detail
