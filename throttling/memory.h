// Containers for policies' statistics, whose size does not grow with the length of a run.
#pragma once

#include <tsl/robin_map.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "core/key.h"

namespace pdesmas::detail {

// A record for each variable or agent. Ids come and go as agents are created and removed, so
// whenever the table has grown by half, it drops the records not updated since the previous sweep.
template <class Id, class Record>
class ExpiringTable {
 public:
  Record* Find(Id id) {
    const auto found = slots_.find(Raw(id));
    return found == slots_.end() ? nullptr : &found.value().record;
  }

  Record& Update(Id id) {
    if (slots_.size() >= sweep_at_) Sweep();
    Slot& slot = slots_[Raw(id)];
    slot.idle_sweeps = 0;
    return slot.record;
  }

 private:
  struct Slot {
    Record record{};
    int idle_sweeps = 0;
  };
  static constexpr std::size_t kLeastToSweep = 4096;

  void Sweep() {
    for (auto it = slots_.begin(); it != slots_.end();) {
      it = it.value().idle_sweeps++ > 0 ? slots_.erase(it) : std::next(it);
    }
    sweep_at_ = std::max(kLeastToSweep, slots_.size() + slots_.size() / 2);
  }

  tsl::robin_map<std::uint64_t, Slot, IdHash> slots_;
  std::size_t sweep_at_ = kLeastToSweep;
};

// The last few values, in no order.
template <class Value, std::size_t kMost>
class Recent {
 public:
  void Add(const Value& value) {
    if (values_.size() < kMost) values_.emplace_back();
    values_[added_++ % kMost] = value;
  }
  std::span<const Value> values() const { return values_; }

 private:
  std::vector<Value> values_;
  std::size_t added_ = 0;
};

// The mean and standard deviation of a series. After `memory` values, the weight of old ones decays
// exponentially.
class Moments {
 public:
  void Add(double value, double memory) {
    count_ = std::min(count_ + 1, memory);
    const double step = value - mean_;
    mean_ += step / count_;
    variance_ += (step * (value - mean_) - variance_) / count_;
  }
  double count() const { return count_; }
  double mean() const { return mean_; }
  double sd() const { return std::sqrt(variance_); }

 private:
  double count_ = 0;
  double mean_ = 0;
  double variance_ = 0;
};

}  // namespace pdesmas::detail
