#pragma once

#include <map>

#include "timewarp/history.h"

namespace pdesmas::detail {

// Finds a place in a long chain of undo records without a walk.
class ChainIndex {
 public:
  void Add(const Key& key, std::uint64_t name, Link record) {
    by_key_[{key, name}] = by_item_[{name, key}] = record;
  }
  void Remove(const Key& key, std::uint64_t name) {
    by_key_.erase({key, name});
    by_item_.erase({name, key});
  }
  void RemoveBefore(const Key& gvt) {
    while (!empty() && by_key_.begin()->first.first < gvt) {
      const auto [key, name] = by_key_.begin()->first;
      Remove(key, name);
    }
  }
  bool empty() const { return by_key_.empty(); }

  // The first record after such a one: in the whole chain, and of that item. kNone if there is
  // none.
  Link After(const Key& key, std::uint64_t name) const {
    const auto next = by_key_.upper_bound({key, name});
    return next == by_key_.end() ? Link::kNone : next->second;
  }
  Link OfItemAfter(const Key& key, std::uint64_t name) const {
    const auto next = by_item_.upper_bound({name, key});
    return next == by_item_.end() || next->first.first != name ? Link::kNone : next->second;
  }

 private:
  std::map<std::pair<Key, std::uint64_t>, Link> by_key_;
  std::map<std::pair<std::uint64_t, Key>, Link> by_item_;
};

}  // namespace pdesmas::detail
