#include "alp/rollback/registry.h"

namespace pdesmas::detail {

AgentRecord& Registry::Admit(KindId kind, AgentId id, const Key& key) {
  if (const auto found = unborn_.empty() ? unborn_.end() : unborn_.find(id);
      found != unborn_.end()) {
    const Address address = found->second;
    unborn_.erase(found);
    return agents_.At(address.kind, address.slot);
  }
  if (agents_.indexed()) directory_.Announce(id, key);
  return agents_.Allocate(kind, id);
}

void Registry::CancelBirth(Address address, const Key& birth) {
  unborn_.emplace(birth.agent, address);
  ended_.push({birth, birth.agent, address});
}

void Registry::Collect(const Key& gvt) {
  for (; !ended_.empty() && ended_.top().key < gvt; ended_.pop()) {
    const auto& [key, id, address] = ended_.top();
    AgentRecord* agent = agents_.Find(address.kind, address.slot, id);
    if (agent == nullptr || state_log_.HasUncommittedStatus(*agent, gvt)) continue;
    if (agent->status == AgentRecord::Status::kUnborn) {
      unborn_.erase(id);
    } else if (agent->status != AgentRecord::Status::kDead) {
      continue;
    }
    if (agents_.indexed()) directory_.Withdraw(id);
    agents_.Free(*agent);
  }
}

}  // namespace pdesmas::detail
