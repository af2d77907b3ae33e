#pragma once

#include <functional>
#include <string>
#include <vector>

#include "api/detail/definition.h"

namespace pdesmas::detail {

// Some workers' agents, on their way to worker 0.
struct Listing {
  // Entries laid end to end, in any order.
  Buffer entries;
  // The paths of files that hold further entries, each in order of id.
  std::vector<std::string> files{};
  PDESMAS_FIELDS(entries, files)

  void Merge(const Listing& other);
  // Moves the entries into a new file.
  void Spool(const Definition& definition, const std::string& path);
};

// Some agents' entries, in order of id. Two with the same id are a ModelError, which the
// constructor throws if both are in memory, and ForEach otherwise.
class AgentList {
 public:
  AgentList() = default;
  AgentList(const Definition& definition, Listing listing);

  // Files are read a chunk at a time, so an entry is valid only during its visit.
  void ForEach(const Definition& definition, const std::function<void(Bytes entry)>& visit) const;
  void RemoveFiles() const;

  PDESMAS_FIELDS(listing_, starts_)

 private:
  Listing listing_;
  std::vector<std::size_t> starts_;
};

// Keeps the `most` entries of the lowest rank, and returns a rank above which no entry could join
// them. A rank depends on the id alone, so the same agents are kept on every layout, and mostly the
// same from one time to the next.
using RankOf = std::uint64_t (*)(AgentId id);
std::uint64_t Thin(const Definition& definition, Buffer& entries, std::size_t most, RankOf rank_of);

}  // namespace pdesmas::detail
