#pragma once

#include <tsl/robin_map.h>

#include "alp/agents/agent_table.h"
#include "clp/placement/placement.h"
#include "timewarp/messenger.h"

namespace pdesmas::detail {

// Routes an event to an agent of which the sender knows only the id. The event goes to the id's
// home worker, which forwards it if the agent is registered elsewhere. An anti-message takes the
// same route, so it cannot overtake its event.
class Directory {
 public:
  Directory(const Placement& placement, Messenger& messenger)
      : placement_(placement), messenger_(messenger) {}

  bool alone() const { return messenger_.workers() == 1; }

  // The agent's worker calls Announce when the agent arrives, and Withdraw when its death or its
  // cancelled birth has committed.
  void Announce(AgentId id, const Key& key);
  void Withdraw(AgentId id);

  // Passes on a packet for an agent that is not on this worker.
  void Forward(const Packet& packet, Bytes payload);
  void Receive(const Packet& packet);
  void Collect(const Key& gvt);
  // For a pause with nothing uncommitted, when every event that still waits is for a dead agent.
  void ForgetWaiting() { waiting_ = {}; }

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
  // Events for ids that are not registered. Either the registration is in flight, or a replay has
  // yet to spawn the agent, and both hold GVT back. Or else the agent is dead, and fossil
  // collection drops the events once GVT has passed them.
  tsl::robin_map<AgentId, Waiting, IdHash> waiting_;
};

}  // namespace pdesmas::detail
