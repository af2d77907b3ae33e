// The two halves of a cycle in a batch: to run it ahead of its turn, and to commit it.
#pragma once

#include "alp/direct/direct_cycle.h"
#include "alp/team/write_set.h"

namespace pdesmas::detail {

// A cycle that has run ahead of its turn. The copy of its agent's record follows it.
struct alignas(kAlignment) Attempt {
  static constexpr std::size_t kUsualLines = 6;

  AgentRecord& copy() { return *reinterpret_cast<AgentRecord*>(this + 1); }

  // If it has thrown, the rest is not set.
  bool threw = true;
  bool has_entry = false;
  WriteSet::Reads reads{};
  std::span<const Change> changes{};
  Packets effects{};
};

// Runs cycles on copies of their records, while the stores stand still. It changes nothing else.
class SpeculativeCycle final : public DirectCycle {
 public:
  SpeculativeCycle(WorkerState& worker, const Parts& parts, EntryWriter& entries)
      : DirectCycle(worker, parts, entries, {.lists_effects = true, .reads = &reads_}) {}
  SpeculativeCycle(const SpeculativeCycle&) = delete;
  SpeculativeCycle& operator=(const SpeculativeCycle&) = delete;
  ~SpeculativeCycle() override { Forget(); }

  // Returns null if the private state takes over `most_bytes`, and so is not worth copying.
  Attempt* Try(AgentRecord& original, const Event& event, Bytes payload, double most_bytes);
  // Ends the life of all attempts.
  void Forget();

 private:
  // What is known of the size of a kind's private states.
  struct Weight {
    double bytes = 0;
    std::size_t cycles_until_next = 0;
  };

  void Finish() override { attempt_->has_entry = Check(); }
  bool RecoverFromException() override;
  void Index(StoreId space) override;
  double Weigh(const RecordLayout& kind, AgentRecord& original);
  template <class T>
  static std::span<T> Keep(std::span<const T> items, Arena& arena);

  ReadSet reads_;
  Arena kept_;
  // The leader seldom needs these, so they lie apart, and stay in this core's cache.
  Arena items_;
  Attempt* attempt_ = nullptr;
  std::vector<AgentRecord*> owning_copies_;
  std::vector<Weight> weights_{definition.kinds.size()};
};

// Runs and commits cycles in their turn, and notes what they change.
class CommittingCycle final : public DirectCycle {
 public:
  CommittingCycle(WorkerState& worker, EntryWriter& entries, WriteSet& written)
      : DirectCycle(worker, worker.cycle_parts, entries, {.lists_effects = true}),
        written_(written) {}

  // The attempt must have made no premature read.
  void Commit(AgentRecord& record, const Event& event, Attempt& attempt);

 private:
  void Finish() override;
  void NoteWrites(bool has_entry, std::span<const Change> changes, Packets effects);

  WriteSet& written_;
};

}  // namespace pdesmas::detail
