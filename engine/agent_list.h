#pragma once

#include <vector>

#include "alp/definition.h"

namespace pdesmas::detail {

// Some agents' entries, in order of id.
class AgentList {
 public:
  AgentList() = default;
  // From entries end to end, in any order. Throws a ModelError if two have one id.
  AgentList(const Definition& definition, Buffer entries);

  std::size_t size() const { return starts_.size(); }
  const std::byte* operator[](std::size_t index) const { return entries_.data() + starts_[index]; }

  PDESMAS_FIELDS(entries_, starts_)

 private:
  Buffer entries_;
  std::vector<std::size_t> starts_;
};

// Keeps the `most` entries of the lowest ranks, and returns the highest rank that could join them.
// So a thinned crowd is the same on every layout, and much the same from one time to the next.
std::uint64_t Thin(const Definition& definition, Buffer& entries, std::size_t most);
inline std::uint64_t ThinningRank(const std::byte* entry) {
  return Mix(Raw(EntryLayout::Head(entry).id));
}

}  // namespace pdesmas::detail
