// After Ferscha and Lüthi, "Estimating rollback overhead for optimism control in Time Warp". A read
// is a point in a plane: the real and the virtual time since its variable's last write. The plane
// is cut at quantiles, and a region's risk is the share of its recent reads that were rolled back.
#pragma once

#include <array>
#include <deque>
#include <vector>

#include "throttling/expected_cost.h"
#include "throttling/memory.h"

namespace pdesmas::detail {

class Ferscha final : public ExpectedCostPolicy {
 public:
  explicit Ferscha(Parameters& options);

  double Risk(const ReadAccess& read, Seconds delay) override;
  Seconds Delay(const ReadAccess& read) override;
  void OnWrite(const WriteAccess& write) override { last_writes_.Update(write.variable) = write; }
  void OnRollback(const Rollback& rollback) override;

 private:
  // Real time, then virtual time.
  using Point = std::array<double, 2>;
  struct Sample {
    Point point;
    AgentId agent;
    Time time;
    bool undone = false;
  };
  struct Tally {
    double reads = 0;
    double undone = 0;
  };

  static Point PointOf(const ReadAccess& read, const WriteAccess& last, Seconds delay);
  std::size_t RegionOf(const Point& point) const;
  void Recount();

  std::size_t bands_;
  ExpiringTable<VariableId, WriteAccess> last_writes_;
  std::deque<Sample> samples_;
  std::size_t changes_ = 0;
  std::array<std::vector<double>, 2> borders_;
  std::vector<Tally> regions_;
};

}  // namespace pdesmas::detail
