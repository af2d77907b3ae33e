#pragma once

#include <map>

#include "api/detail/record.h"

namespace pdesmas::detail {

// The farthest that one kind's cycles have gone. Infinite if no reach could cover them.
struct MeasuredReach : Reach {
  PDESMAS_FIELDS(reads, writes, pushed)

  void Merge(const MeasuredReach& other);
};

// Holds kinds to the reach that they promise, and throws a ModelError for an access beyond it.
//
// A reach covers the immediate fields and spaces that have the shape of the kind's own space. No
// kind with a reach may write any other immediate store, and so all may read those freely.
class ReachCheck {
 public:
  // If it `measures`, it also finds how far each kind really goes.
  ReachCheck(const Definition& definition, bool measures);

  bool Watches(std::size_t kind) const { return kinds_[kind].watched; }
  // The kind's promise with room for rounding errors, or an infinite one.
  const Reach& Allowed(std::size_t kind) const { return kinds_[kind].allowed; }
  bool Covers(std::size_t kind, StoreId store) const {
    return shapes_[Raw(store)] == kinds_[kind].shape_number;
  }

  // `start` is where the cycle began. Call these only for kinds that it Watches.
  [[gnu::always_inline]] void OnRead(std::size_t kind, const Coordinates& start, StoreId store,
                                     const Region& region) {
    if (Covers(kind, store) && !IsWithin(kinds_[kind].unchecked.reads, start, region))
      CheckRead(kind, start, store, region);
  }
  void OnReadById(std::size_t kind, StoreId roster) {
    if (Covers(kind, roster)) CheckRead(kind, {}, roster, {});
  }
  [[gnu::always_inline]] void OnWrite(std::size_t kind, const Coordinates& start, StoreId store,
                                      const Coordinates& position) {
    if (!Covers(kind, store) || !IsWithin(kinds_[kind].unchecked.writes, start, {position}))
      CheckWrite(kind, start, store, position);
  }
  // Another agent moves this one to `position`.
  void OnPush(const RecordLayout& layout, AgentRecord& agent, const Key& key,
              const Coordinates& position);

  // By kind. Only in a sequential run is it sure to leave out cycles that were rolled back.
  const std::vector<MeasuredReach>& measured() const { return measured_; }

 private:
  static constexpr int kNoPosition = -1;
  static constexpr int kNotCovered = -2;

  struct Promise {
    bool watched = false;
    // Null if the kind has no position.
    const Geometry* shape = nullptr;
    // The number of that shape in `shapes_`.
    int shape_number = kNoPosition;
    Reach allowed{HUGE_VAL, HUGE_VAL, HUGE_VAL};
    // Up to here an access needs no exact distance: it is allowed, and need not be measured.
    Reach unchecked{};
  };

  // It ignores the short way round a torus, and so errs on the safe side.
  [[gnu::always_inline]] static bool IsWithin(double reach, const Coordinates& start,
                                              const Region& region) {
    const auto along = [&](std::size_t axis) {
      return std::abs(region.centre[axis] - start[axis]) + region.reach[axis] <= reach;
    };
    return along(0) && along(1) && along(2);
  }
  void CheckRead(std::size_t kind, const Coordinates& start, StoreId id, const Region& region);
  void CheckWrite(std::size_t kind, const Coordinates& start, StoreId id,
                  const Coordinates& position);

  double Distance(std::size_t kind, const Coordinates& from, const Region& to) const;
  [[noreturn]] void Refuse(std::size_t kind, const std::string& deed, double distance,
                           double Reach::* part) const;

  const Definition& definition_;
  // By store: the first store with its shape, or kNotCovered for a variable or a deferred store.
  std::vector<int> shapes_;
  std::vector<Promise> kinds_;
  // Empty unless it measures.
  std::vector<MeasuredReach> measured_;
  // For measuring: the pushes in the stage of `pushed_in_`.
  std::map<AgentId, double> pushes_;
  Key pushed_in_;
};

}  // namespace pdesmas::detail
