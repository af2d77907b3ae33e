#pragma once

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
    NoteEnd({key, agent.id, agent.address()});
  }
  // How many records of the kind are kept for agents that are dead, or whose birth is cancelled.
  std::size_t CountEnded(std::size_t kind) const;
  // Frees the record of an agent whose end can never be undone.
  void Remove(AgentRecord& agent);
  // Fossil collection: frees the records whose death or cancelled birth has committed.
  void Collect(const Key& gvt);

 private:
  struct Ended {
    Key key;
    AgentId id;
    Address address;
    bool operator>(const Ended& other) const { return other.key < key; }
  };

  void NoteEnd(const Ended& ended);

  AgentTable& agents_;
  Directory& directory_;
  const StateLog& state_log_;
  // A heap, with the least key first. It may list an agent twice, or one that lives again.
  std::vector<Ended> ended_;
  tsl::robin_map<AgentId, Address, IdHash> unborn_;
};

}  // namespace pdesmas::detail
