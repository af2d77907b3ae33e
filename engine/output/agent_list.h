#pragma once

#include <functional>
#include <string>
#include <vector>

#include "api/detail/definition.h"

namespace pdesmas::detail {

// Some workers' agents, on their way to worker 0.
struct Listing {
  // End to end, in any order.
  Buffer entries;
  // Each holds more of them, in order of id.
  std::vector<std::string> files{};
  PDESMAS_FIELDS(entries, files)

  void Merge(const Listing& other);
  // Moves the entries into a new file.
  void Spool(const Definition& definition, const std::string& path);
};

// Some agents' entries, in order of id. Two with one id are a ModelError, thrown when both are
// first in memory.
class AgentList {
 public:
  AgentList() = default;
  AgentList(const Definition& definition, Listing listing);

  // Holds only a little of each file at a time, so an entry from one lasts only for its visit.
  void ForEach(const Definition& definition,
               const std::function<void(const std::byte* entry)>& visit) const;
  void RemoveFiles() const;

  PDESMAS_FIELDS(listing_, starts_)

 private:
  Listing listing_;
  std::vector<std::size_t> starts_;
};

// Keeps the `most` entries of the lowest ranks, and returns the highest rank that could join them.
// So a thinned crowd is the same on every layout, and much the same from one time to the next.
std::uint64_t Thin(const Definition& definition, Buffer& entries, std::size_t most);
inline std::uint64_t ThinningRank(const std::byte* entry) {
  return Mix(Raw(EntryLayout::Head(entry).id));
}

}  // namespace pdesmas::detail
