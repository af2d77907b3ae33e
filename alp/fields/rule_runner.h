#pragma once

#include <map>
#include <optional>
#include <vector>

#include "alp/output/output_buffer.h"
#include "api/detail/definition.h"
#include "clp/partition.h"
#include "core/threads/governor.h"

namespace pdesmas::detail {

// Runs the model's rules on the sites that this worker owns. No cycle runs beyond a rule, so a rule
// is never undone. It takes two steps, each when GVT reaches its key: the workers send each other
// the cells that lie within the rule's radius of another's (the halo), and then update their own.
class RuleRunner {
 public:
  struct Parts {
    const Definition& definition;
    Partition& partition;
    Messenger& messenger;
    OutputBuffer& output;
    MechanismCounts& mechanisms;
    const std::vector<Buffer>& totals;
    Team& team;
    ThreadLog& thread_log;
  };
  // All rules up to `done` have run. It is negative at the start.
  RuleRunner(const Parts& parts, std::uint64_t seed, Time done);

  // The key of the next step. Last if there is none.
  const Key& next() const { return next_; }
  // The last key at which a cycle may run. Replicas are out of date until GVT has passed a rule.
  const Key& Bound(const Key& gvt) const { return last_update_ < gvt ? next_ : last_update_; }
  // Returns the field, if the step has updated one.
  std::optional<StoreId> TakeStep();
  void Receive(const Packet& halo);

 private:
  struct Schedule {
    Key next;
    Governor governor;
    // The owned cells that other workers need, as found for this version of the ownership.
    std::vector<std::pair<CellIndex, WorkerId>> halo{};
    std::optional<std::uint64_t> version{};
  };

  Key FirstStep(std::size_t rule, const Key& instant) const;
  void FindNext();
  void FindHalo(const RuleSpec& rule, Schedule& schedule) const;
  void SendHalo(const RuleSpec& rule, Schedule& schedule);
  void Update(std::size_t number, std::uint32_t threads);
  // Finds the site of the row at which the rule has thrown.
  void Fail(const RuleSpec& rule, RuleRow row);

  Parts parts_;
  std::uint64_t seed_;
  // By rule.
  std::vector<Schedule> schedules_;
  // By field: its values before the rule, at the worker's own sites and in their halo.
  std::map<StoreId, Pages> before_;
  Key next_ = Key::Last();
  Key last_update_{Time(-1)};
};

}  // namespace pdesmas::detail
