#pragma once

#include <tsl/robin_map.h>

#include "alp/agents/agent_table.h"
#include "ssv/entries.h"

namespace pdesmas::detail {

// What one cycle does to another agent.
struct Change {
  enum class What : std::uint8_t { kBirth, kAlter, kRemove, kNothing };

  const EntryHead& head() const { return EntryLayout::Head(bytes.data()); }
  AgentId id() const { return head().id; }
  bool leaves_entry() const { return what <= What::kAlter; }

  What what;
  const RecordLayout* layout;
  // The agent's new entry; for a birth, the whole BirthRecord.
  std::span<std::byte> bytes;
  // Whether the agent has been given a position.
  bool moves = what == What::kBirth;
};

// The changes of the running cycle, gathered so that each agent gets one. They take effect when the
// cycle ends.
class Changes {
 public:
  bool empty() const { return list_.empty(); }
  std::size_t size() const { return list_.size(); }
  std::span<const Change> all() const { return list_; }
  auto begin() const { return list_.begin(); }
  auto end() const { return list_.end(); }
  void clear() {
    if (!index_.empty()) index_ = {};
    list_.clear();
  }

  void AddBirth(const RecordLayout& layout, std::span<std::byte> birth_record) {
    list_.push_back({Change::What::kBirth, &layout, birth_record});
  }
  Change* Find(AgentId id);
  // The change of the agent that has been `read`. A first one copies its entry to `arena`.
  Change& Edit(const RecordLayout& layout, Match read, Arena& arena);

  // Makes a range read see the changes. Agents that the cycle has altered or spawned come last, in
  // the order in which it first changed them.
  Matches Overlay(const StoreSpec& space, const Region& region, const Matches& stored,
                  Arena& arena);

 private:
  std::vector<Change> list_;
  // Built only for cycles with many changes.
  tsl::robin_map<AgentId, std::size_t, IdHash> index_;
};

}  // namespace pdesmas::detail
