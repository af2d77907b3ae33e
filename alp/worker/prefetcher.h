#pragma once

#include <vector>

#include "alp/worker/worker_state.h"
#include "api/detail/surroundings.h"

namespace pdesmas::detail {

enum class CycleOrder : std::uint8_t { kByKey, kByPlace, kByTiles };

// Learns what the coming cycles will touch, and prefetches what their typed loop does not.
class Prefetcher {
 public:
  Prefetcher(WorkerState& worker, const Cycle::Parts& parts) : worker_(worker), parts_(parts) {}

  // Call before each slice of cycles, or each stage. Cycles that run in order of place or by tiles
  // need not have their surroundings fetched one by one.
  void Plan(CycleOrder order = CycleOrder::kByKey, std::size_t cycles = 0);
  bool needed() const { return needed_; }
  const Surroundings& surroundings(std::size_t kind) const { return kinds_[kind].surroundings; }
  // Whether any kind has a step that only this class can take.
  bool has_contents() const { return has_contents_; }

  // As Surroundings::Fetch, for agents of any kinds.
  template <class Ahead>
  void Fetch(Ahead ahead) const {
    if (!goes_beyond_records_)
      return Surroundings::FetchRecord(ahead(Surroundings::kRecordLead), record_size_);
    const RecordLayout& layout = worker_.agents.layout(*ahead(Surroundings::kIndexLead));
    surroundings(ahead(Surroundings::kIndexLead)->kind)
        .Fetch(ahead, record_size_, layout.entry, layout.offsets);
    if (has_contents_) FetchContents(*ahead(Surroundings::kContentLead));
  }

  // The same for the event list. Call after each event is taken from there.
  void Step() const {
    if (needed_ && worker_.event_list.Ahead() != nullptr) FollowEvents();
  }

 private:
  struct Cells {
    const Shard* shard;
    double radius;
  };
  struct Kind {
    Surroundings surroundings;
    std::vector<Cells> cells;
  };

  void Learn(std::size_t kind, CycleOrder order);
  void AddStore(Kind& kind, const Shard& shard, double radius) const;
  void FollowEvents() const;
  void FetchContents(AgentRecord& agent) const;

  WorkerState& worker_;
  const Cycle::Parts& parts_;
  bool needed_ = false;
  // Of the kind that takes the most memory.
  std::size_t record_size_ = 0;
  bool goes_beyond_records_ = false;
  bool has_contents_ = false;
  CycleOrder planned_order_ = CycleOrder::kByPlace;
  std::size_t plans_ = 0;
  std::vector<Kind> kinds_{worker_.definition.kinds.size()};
};

}  // namespace pdesmas::detail
