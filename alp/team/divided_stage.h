#pragma once

#include <memory>
#include <ranges>

#include "alp/direct/stage_order.h"
#include "alp/direct/ticket_runner.h"
#include "alp/team/desk.h"
#include "alp/team/pace.h"

namespace pdesmas::detail {

// Runs a stage on several threads with no speculation, as portions that cannot affect each other.
//
// If the cycles commute, a portion is a range of places. If their kinds have a reach, it is a
// stripe of the space, which runs tile by tile and puts off the cycles near its edges. A second
// wave then runs those, in stripes that have the first wave's edges in their middles.
//
// A portion changes records and immediate stores in place. It keeps its other effects until the
// threads have stopped.
class DividedStage {
 public:
  DividedStage(WorkerState& worker, Stage& stage, EntryWriter& entries)
      : worker_(worker), stage_(stage), entries_(entries) {}

  // Whether it may be worth a call of Start.
  bool Suits() const { return worker_.definition.CyclesCommute() || MostStripes() > 1; }
  // Takes the stage's tickets, unless it returns false.
  bool Start(std::uint32_t threads, Pace& pace);
  bool running() const { return count_ > 0; }
  // Runs for a few milliseconds, and returns how many tickets it has taken. When it ceases to be
  // running, the stage has the tickets that are left.
  std::size_t Run();
  // As StageOrder::Trim, for the portions from `first` on.
  void Trim(std::size_t first) {
    for (const auto& portion : portions_ | std::views::drop(first)) {
      if (portion) portion->order.Trim();
    }
  }

 private:
  struct alignas(kApart) Portion {
    explicit Portion(DividedStage& whole)
        : desk(whole.worker_, &outbox),
          stage(whole.worker_.agents, whole.stage_.events),
          cycle(whole.worker_, desk.parts, desk.entries, {.on_index = [&whole] {
                  for (const auto& portion : whole.portions()) portion->cycle.ChooseWrites();
                }}) {}

    Outbox outbox;
    Desk desk;
    Stage stage;
    DirectCycle cycle;
    StageOrder order{desk.worker, desk.parts};
    TicketRunner runner{desk.worker, desk.parts, cycle, stage};
    // By portion: the tickets that this one has found for it.
    std::vector<std::vector<Ticket>> strays;
    Footprint footprint;
    Seconds busy{};
    // What the merge is to copy.
    std::vector<std::pair<Key, Tickets>> lists;
  };

  template <class Job>
  void ForEachPortion(const Job& job);
  std::span<const std::unique_ptr<Portion>> portions() const {
    return std::span(portions_).first(count_);
  }

  // Dividing: divided_stage_parts.cc.
  std::size_t MostStripes() const;
  void DivideByPlace();
  bool DivideIntoStripes(bool first_wave);
  std::size_t FirstTicketOf(std::size_t portion) const;
  template <class PlaceOf>
  auto EvenCuts(PlaceOf place_of) const;
  template <class Place, class PlaceOf>
  void Deal(const std::vector<Place>& cuts, PlaceOf place_of);
  void Gather(Portion& portion, std::size_t index);
  Box StripeOf(std::size_t portion) const;
  void Rebalance();

  // Running and merging: divided_stage.cc.
  void RunPortion(Portion& portion, const Stopwatch& round);
  void Post(Portion& portion);
  void MergeLists();
  void EndWave();

  WorkerState& worker_;
  Stage& stage_;
  EntryWriter& entries_;
  std::vector<std::unique_ptr<Portion>> portions_;
  // The portions in use, and how to run them.
  std::size_t count_ = 0;
  std::uint32_t threads_ = 1;
  Pace* pace_ = nullptr;
  bool first_wave_ = false;
  std::vector<double> shares_;
  // For stripes: the space's shape, the axis that is cut, and where. The last cut is one extent
  // after the first, so the last stripe may wrap.
  const Geometry* shape_ = nullptr;
  std::size_t axis_ = 0;
  std::vector<double> cuts_;
};

template <class Job>
void DividedStage::ForEachPortion(const Job& job) {
  worker_.team.Run(threads_, count_, [&](Part part) {
    // It is made by the thread that will use it most, on that thread's heap.
    if (!portions_[part.index]) portions_[part.index] = std::make_unique<Portion>(*this);
    job(*portions_[part.index], part.index);
  });
}

}  // namespace pdesmas::detail
