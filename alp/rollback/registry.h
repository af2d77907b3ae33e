#pragma once

#include <queue>

#include "alp/agents/directory.h"
#include "alp/rollback/state_log.h"

namespace pdesmas::detail {

// Tracks the births and deaths that may yet be rolled back. A record outlives its agent until GVT
// has passed the death. After a cancelled birth the record is kept too, in case a replay spawns the
// child again. So an id keeps one address for as long as any event or entry may refer to it.
class Registry {
 public:
  Registry(AgentTable& agents, Directory& directory, const StateLog& state_log)
      : agents_(agents), directory_(directory), state_log_(state_log) {}

  // An unborn record for an agent that comes to this worker at `key`.
  AgentRecord& Admit(KindId kind, AgentId id, const Key& key);
  void CancelBirth(Address address, const Key& birth);
  [[gnu::noinline]] void NoteDeath(const AgentRecord& agent, const Key& key) {
    ended_.push({key, agent.head.id, agent.head.address});
  }
  // Fossil collection: frees the records whose death or cancelled birth has committed.
  void Collect(const Key& gvt);

 private:
  struct Ended {
    Key key;
    AgentId id;
    Address address;
    bool operator>(const Ended& other) const { return other.key < key; }
  };

  AgentTable& agents_;
  Directory& directory_;
  const StateLog& state_log_;
  std::priority_queue<Ended, std::vector<Ended>, std::greater<>> ended_;
  tsl::robin_map<AgentId, Address, IdHash> unborn_;
};

}  // namespace pdesmas::detail
