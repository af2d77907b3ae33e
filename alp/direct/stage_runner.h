#pragma once

#include <optional>

#include "alp/direct/stage_order.h"
#include "alp/direct/ticket_runner.h"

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
  std::size_t size() const { return stage_.tickets.size() - tickets_.next(); }

  // Takes the stage of `key`, before which nothing may be pending. `first` is an event of it that
  // has been popped already, or null.
  void Take(const Key& key, const Event* first = nullptr);
  Footprint Survey();
  // For a parallel run, with the footprint of all workers' cycles. It must be bounded.
  void Start(const Footprint& footprint);
  // For a sequential run.
  void StartAlone();

  // For the team, which may run some of the stage instead.
  Stage& stage() { return stage_; }
  void Trim() { order_.Trim(); }
  void StartByKey(std::uint32_t threads);
  bool by_key() const { return runs_ == CycleOrder::kByKey; }
  // The tickets that are still to run. It ends all lapses, so that any thread may read the grids.
  std::span<const Ticket> Coming();
  void Skip(std::size_t count);
  // Drops the tickets that have run. The rest need a new start.
  void Pause();

  // Runs up to `most` cycles, and returns how many it has taken.
  std::size_t Run(std::size_t most);
  void PutBack();
  std::uint64_t TakeMisplacedCycles() { return std::exchange(misplaced_cycles_, 0); }

 private:
  void Begin(std::size_t direct, CycleOrder order);
  void RunSome(std::size_t most);
  void PutOff(const Ticket& ticket);
  void CountMisplaced(std::size_t first, std::size_t end);
  void CheckKeys(std::size_t first, std::size_t end);

  WorkerState& worker_;
  DirectCycle& cycle_;
  StageOrder order_{worker_, worker_.cycle_parts};
  std::vector<Event> events_;
  Stage stage_{worker_.agents, events_};
  TicketRunner tickets_{worker_, worker_.cycle_parts, cycle_, stage_};

  bool holds_stage_ = false;
  bool running_ = false;
  CycleOrder runs_ = CycleOrder::kByKey;
  // Found out when a cycle first waits.
  std::optional<bool> has_repeats_;
  std::uint64_t misplaced_cycles_ = 0;
};

}  // namespace pdesmas::detail
