#pragma once

#include <map>

#include "engine/checkpoint/block_file.h"
#include "study/schedule/recording.h"

namespace pdesmas::detail {

// A run's point and replication.
using RunName = std::pair<std::uint64_t, std::uint64_t>;

// The recordings of a batch's finished runs, in the order in which they ended, so that a resumed
// batch need not repeat them.
class RunLog {
 public:
  // Keeps every run in the file that is whole. Throws an IoError, and changes nothing, if the file
  // cannot be read.
  explicit RunLog(const std::filesystem::path& path);

  // Why a run was left out; empty if the file was intact.
  const std::string& damage() const { return damage_; }
  // Holds and Read see only the runs that were in the file when it was opened.
  bool Holds(const RunName& run) const { return offsets_.contains(run); }
  Recording Read(const RunName& run);

  // Writes at once, and syncs at most once a second. So nothing is lost if the process is killed,
  // and up to a second of runs if the host crashes.
  void Add(const RunName& run, const Recording& recording);
  void Sync() { writer_->file().Sync(); }

 private:
  std::optional<BlockReader> reader_;
  std::map<RunName, std::uint64_t> offsets_;
  std::string damage_;
  std::optional<BlockWriter> writer_;
  Stopwatch since_sync_;
};

}  // namespace pdesmas::detail
