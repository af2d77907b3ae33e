#pragma once

#include <algorithm>
#include <vector>

#include "core/threads/team.h"

namespace pdesmas::detail {

// The vacant slots of an array. Between Split and Join, each part of a team's jobs has its own.
class SlotPool {
 public:
  explicit SlotPool(Team& team) : team_(&team) {}

  // These are right only while it is not split.
  std::uint64_t taken() const { return whole_.taken; }
  std::uint64_t given() const { return whole_.given; }
  std::size_t vacant() const { return whole_.vacant.size(); }

  // `extend()` adds a slot to the array, and returns it. No other thread runs meanwhile.
  template <class Extend>
  std::uint32_t Take(Extend extend) {
    Stock& own = Own();
    ++own.taken;
    if (own.vacant.empty()) {
      if (parts_.empty()) return extend();
      team_->Alone([&] {
        const std::size_t lot = std::max<std::size_t>(own.taken, lot_);
        Deal(own, lot);
        while (own.vacant.size() < lot) own.vacant.push_back(extend());
      });
    }
    const std::uint32_t slot = own.vacant.back();
    own.vacant.pop_back();
    return slot;
  }
  // The slot that the next Take will give, if it is known.
  const std::uint32_t* Next() { return Own().vacant.empty() ? nullptr : &Own().vacant.back(); }
  void Give(std::uint32_t slot, bool for_reuse = true) {
    Stock& own = Own();
    ++own.given;
    if (for_reuse) own.vacant.push_back(slot);
  }
  void Clear() { whole_.vacant.clear(); }

  // `work` is about the most slots that a part should need.
  void Split(std::size_t parts, std::size_t work) {
    constexpr std::size_t kLotsInTheWork = 16;
    parts_.resize(parts);
    lot_ = work / kLotsInTheWork;
    const std::size_t each = std::min(work, vacant() / parts);
    for (std::size_t part = parts; part-- > 0;) Deal(parts_[part], each);
  }
  void Join() {
    for (const Stock& part : parts_) {
      whole_.vacant.insert(whole_.vacant.end(), part.vacant.begin(), part.vacant.end());
      whole_.taken += part.taken;
      whole_.given += part.given;
    }
    parts_.clear();
  }

 private:
  struct alignas(kApart) Stock {
    std::vector<std::uint32_t> vacant;
    std::uint64_t taken = 0;
    std::uint64_t given = 0;
  };

  Stock& Own() { return parts_.empty() ? whole_ : parts_[Team::part()]; }
  void Deal(Stock& to, std::size_t most) {
    const auto first = whole_.vacant.end() - static_cast<std::ptrdiff_t>(std::min(most, vacant()));
    to.vacant.assign(first, whole_.vacant.end());
    whole_.vacant.erase(first, whole_.vacant.end());
  }

  Stock whole_;
  std::vector<Stock> parts_;
  std::size_t lot_ = 0;
  Team* team_;
};

}  // namespace pdesmas::detail
