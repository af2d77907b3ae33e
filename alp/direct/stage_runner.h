#pragma once

#include <optional>

#include "alp/direct/direct_cycle.h"
#include "alp/direct/stage_order.h"
#include "alp/worker/prefetcher.h"

namespace pdesmas::detail {

// Runs a stage whose cycles are all known as direct cycles. It takes the whole stage out of the
// event list, orders it, and runs it in slices. What it must put off goes back as events.
class StageRunner {
 public:
  StageRunner(WorkerState& worker, DirectCycle& cycle) : worker_(worker), cycle_(cycle) {}

  // From Take until the stage has been run or put back.
  bool holds_stage() const { return holds_stage_; }
  // From Start on.
  bool running() const { return running_; }
  const Key& key() const { return stage_.key; }
  std::size_t size() const { return stage_.tickets.size() - next_; }

  // Takes the stage of `key`, before which nothing may be pending. `first` is an event of it that
  // has been popped already, or null.
  void Take(const Key& key, const Event* first = nullptr);
  Footprint Survey();
  // For a parallel run, with the footprint of all workers' cycles. It must be bounded.
  void Start(const Footprint& footprint);
  // For a sequential run.
  void StartAlone();

  // Runs up to `most` cycles, and returns how many it has taken.
  std::size_t Run(std::size_t most);
  void PutBack();
  std::uint64_t TakeMisplacedCycles() { return std::exchange(misplaced_cycles_, 0); }

 private:
  static constexpr std::size_t kMostDue = 256;

  void Begin(std::size_t direct, CycleOrder order);

  void FindNextDue();
  void RunUpTo(std::size_t end);
  bool RunEvent(const Event& event);
  void PutOff(const Ticket& ticket);
  void CountMisplaced(std::size_t first, std::size_t end);
  void CheckKeys(std::size_t first, std::size_t end);

  WorkerState& worker_;
  DirectCycle& cycle_;
  Prefetcher prefetcher_{worker_};
  StageOrder order_{worker_};
  Stage stage_{worker_.agents};

  bool holds_stage_ = false;
  bool running_ = false;
  CycleOrder runs_ = CycleOrder::kByKey;
  // Found out when a cycle first waits.
  std::optional<bool> has_repeats_;
  // Indexes of tickets: the next to run, and the end of all that may run.
  std::size_t next_ = 0;
  std::size_t direct_ = 0;
  // The tickets between these two indexes, with their records.
  std::size_t due_from_ = 0;
  std::size_t due_end_ = 0;
  std::array<Due, kMostDue + 2 * Surroundings::kRecordLead> due_;
  std::uint64_t misplaced_cycles_ = 0;
};

}  // namespace pdesmas::detail
