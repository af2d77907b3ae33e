#pragma once

#include <tsl/robin_map.h>

#include "alp/agents/agent_table.h"
#include "clp/placement/placement.h"
#include "timewarp/messenger.h"

namespace pdesmas::detail {

// Gets an event to an agent of which the sender knows only the id. It goes to the id's home worker,
// which forwards it if the agent is registered elsewhere. An anti-event takes the same way, so it
// cannot overtake its event.
class Directory {
 public:
  Directory(const Placement& placement, Messenger& messenger)
      : placement_(placement), messenger_(messenger) {}

  // By the agent's host, when it arrives and when it is gone for good.
  void Announce(AgentId id, const Key& key);
  void Withdraw(AgentId id);

  // For an agent that is not on this worker.
  void Forward(const Packet& packet, Bytes payload);
  void Receive(const Packet& packet);
  void Collect(const Key& gvt);

 private:
  struct Waiting {
    Key latest;
    Buffer packets;
  };

  void SendToLocation(WorkerId location, Packet packet, Bytes payload);
  void ReleaseWaiting(AgentId id, WorkerId location);

  const Placement& placement_;
  Messenger& messenger_;
  tsl::robin_map<AgentId, WorkerId, IdHash> locations_;
  // Events for unknown ids. Either the registration is on its way, or a replay has yet to bear the
  // agent, and that holds GVT back; or the agent is dead, and they are dropped when GVT passes
  // them.
  tsl::robin_map<AgentId, Waiting, IdHash> waiting_;
};

}  // namespace pdesmas::detail
