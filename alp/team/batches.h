#pragma once

#include <memory>

#include "alp/team/batch_cycles.h"
#include "alp/team/desk.h"
#include "alp/team/pace.h"
#include "core/threads/sandbox.h"

namespace pdesmas::detail {

// Runs the next cycles in key order on several threads, with no promise from the model.
//
// 1. The stores stand still. The threads run the batch's cycles on copies of their records, and
//    keep their reads and effects.
// 2. The leader commits them in key order. A cycle whose record or reads an earlier one has changed
//    was premature, and runs again.
//
// So a cycle sees only states that the run has really been in, and nothing is ever undone.
class Batches {
 public:
  // Whether a cycle may run with nothing before it but the pending events.
  using IsClear = std::function<bool(const Key&)>;

  Batches(WorkerState& worker, EntryWriter& entries) : worker_(worker), entries_(entries) {}

  // Each runs one batch, and returns how many tickets or events it has taken.
  // For the first tickets of `coming`, which are a stage's and in key order.
  std::size_t RunTickets(const Stage& stage, std::span<const Ticket> coming, std::uint32_t threads,
                         Pace& pace);
  // For an event that has been popped, and those after it.
  std::size_t RunEvents(const Event& first, const IsClear& is_clear, std::uint32_t threads,
                        Pace& pace);

 private:
  struct alignas(kApart) Speculator {
    explicit Speculator(WorkerState& worker)
        : desk(worker, nullptr),
          sandbox(reinterpret_cast<const void*>(worker.definition.kinds[0].run_tickets)) {}

    Desk desk;
    SpeculativeCycle cycle{desk.worker, desk.parts, desk.entries};
    Prefetcher prefetcher{desk.worker, desk.parts};
    Sandbox sandbox;
    std::uint64_t batch = 0;
    // How its last part has ended, and the kind of the last cycle in it.
    Sandbox::End end = Sandbox::End::kReturned;
    std::size_t kind = 0;
  };

  std::size_t SizeFor(std::uint32_t threads, const Pace& pace) const;
  void Speculate(const Stage& stage, std::span<const Ticket> tickets, std::uint32_t threads,
                 Seconds cost);
  void SpeculatePart(Speculator& own, const Stage& stage, std::span<const Ticket> tickets,
                     Part part, Seconds cost);
  void Commit(const Event& event, Attempt* attempt);
  void RunInTurn(AgentRecord& agent, const Event& event);
  bool IsSound(const Attempt& attempt, const AgentRecord& agent);
  void CountRerun(std::optional<StoreId> cause);
  void Prefetch(const Stage& stage, std::span<const Ticket> tickets, std::size_t index) const;
  void End(std::size_t size, std::uint32_t threads, Pace& pace);

  WorkerState& worker_;
  EntryWriter& entries_;
  WriteSet written_{worker_.plan};
  CommittingCycle committer_{worker_, entries_, written_};
  // By thread.
  std::vector<std::unique_ptr<Speculator>> speculators_{worker_.team.size()};

  std::uint64_t number_ = 0;
  // By ticket. Null for a cycle that runs only in its turn.
  std::vector<Attempt*> attempts_;
  // The cycles of this batch that the leader has had to run or put back.
  std::size_t wasted_ = 0;
  std::vector<Event> events_;
  Stage popped_{worker_.agents, events_};

  // The kinds whose cycles have crashed, or run on and on, ahead of their turn.
  std::vector<bool> banned_ = std::vector<bool>(worker_.definition.kinds.size());
  Seconds patience_{30e-3};
  // Set from when a cycle overruns until its batch has run in turn.
  std::optional<std::pair<std::size_t, Stopwatch>> overrun_;
};

}  // namespace pdesmas::detail
