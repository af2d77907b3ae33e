#include "alp/rollback/registry.h"

#include <algorithm>

namespace pdesmas::detail {

AgentRecord& Registry::Admit(KindId kind, AgentId id, const Key& key) {
  if (const auto found = unborn_.empty() ? unborn_.end() : unborn_.find(id);
      found != unborn_.end()) {
    const Address address = found->second;
    unborn_.erase(found);
    return agents_.At(address.kind, address.slot);
  }
  if (agents_.uses_ids() && !directory_.alone()) directory_.Announce(id, key);
  return agents_.Allocate(kind, id);
}

void Registry::CancelBirth(Address address, const Key& birth) {
  unborn_.emplace(birth.agent, address);
  NoteEnd({birth, birth.agent, address});
}

void Registry::NoteEnd(const Ended& ended) {
  ended_.push_back(ended);
  std::ranges::push_heap(ended_, std::greater());
}

std::size_t Registry::CountEnded(std::size_t kind) const {
  std::vector<std::uint32_t> slots;
  for (const auto& [key, id, address] : ended_) {
    const AgentRecord* agent =
        address.kind == kind ? agents_.Find(kind, address.slot, id) : nullptr;
    if (agent != nullptr && !agent->alive()) slots.push_back(address.slot);
  }
  std::ranges::sort(slots);
  return slots.size() - std::ranges::unique(slots).size();
}

void Registry::Collect(const Key& gvt) {
  for (; !ended_.empty() && ended_.front().key < gvt; ended_.pop_back()) {
    std::ranges::pop_heap(ended_, std::greater());
    const auto& [key, id, address] = ended_.back();
    AgentRecord* agent = agents_.Find(address.kind, address.slot, id);
    if (agent == nullptr || state_log_.HasUncommittedStatus(*agent, gvt)) continue;
    if (agent->status == AgentRecord::Status::kUnborn) {
      unborn_.erase(id);
    } else if (agent->status != AgentRecord::Status::kDead) {
      continue;
    }
    Remove(*agent);
  }
}

void Registry::Remove(AgentRecord& agent) {
  if (agents_.uses_ids() && !directory_.alone()) directory_.Withdraw(agent.id);
  agents_.Free(agent);
}

}  // namespace pdesmas::detail
