#pragma once

#include <tsl/robin_map.h>

#include <cstdint>
#include <vector>

#include "core/key.h"
#include "core/memory/pages.h"
#include "ssv/entry.h"

namespace pdesmas::detail {

// The ids from `first` up to but not including `end`.
struct IdRange {
  std::uint64_t first = 0;
  std::uint64_t end = 0;
};

// The addresses of one worker's agents, by id. Most ids of the range `dense` are expected to be on
// this worker, so they go in an array, which is a sixth the size of a hash table.
class AddressBook {
 public:
  explicit AddressBook(IdRange dense)
      : first_(dense.first), dense_(dense.end - dense.first, kAbsent) {}

  const Address* Find(AgentId id) const {
    if (const std::uint64_t index = Raw(id) - first_; index < dense_.size()) {
      return dense_[index].kind == kAbsent.kind ? nullptr : &dense_[index];
    }
    const auto found = others_.find(id);
    return found == others_.end() ? nullptr : &found->second;
  }

  // Returns false if the id is taken.
  bool Insert(AgentId id, Address address) {
    if (Find(id) != nullptr) return false;
    (Raw(id) - first_ < dense_.size() ? dense_[Raw(id) - first_] : others_[id]) = address;
    return true;
  }

  void Erase(AgentId id) {
    if (Raw(id) - first_ < dense_.size()) {
      dense_[Raw(id) - first_] = kAbsent;
    } else {
      others_.erase(id);
    }
  }

 private:
  // A model has at most 255 kinds, so no real address has this kind.
  static constexpr Address kAbsent{.kind = 255};

  std::uint64_t first_;
  std::vector<Address> dense_;
  tsl::robin_map<AgentId, Address, IdHash> others_;
};

}  // namespace pdesmas::detail
