#pragma once

#include "alp/direct/entry_writer.h"
#include "alp/direct/lapses.h"
#include "alp/direct/stage.h"
#include "alp/direct/views.h"
#include "alp/state_saving/snapshot.h"
#include "alp/worker/prefetcher.h"

namespace pdesmas::detail {

// Runs cycles that can never be rolled back. They leave no history, use the stores in line where
// they can, and change other agents' records themselves.
//
// In a parallel run, a cycle may still have to wait for a cell of another worker. Where that can
// happen, the agent's record is copied first and the effects are listed, so that the attempt can be
// abandoned.
class DirectCycle : public Cycle, private TypedLoop {
 public:
  DirectCycle(WorkerState& worker, const Parts& parts, EntryWriter& entries, DirectMode mode = {});

  // Call before a stage of a parallel run, as the worker's cells may have changed.
  void CloseViews();
  // Call once a space has been indexed.
  void ChooseWrites();
  // Whether the coming cycles run in the order of their cells.
  void SetByPlace(bool by_place) { by_place_ = by_place; }

  // Lets Run prefetch for the tickets of a stage.
  void PrefetchAmong(Stage& stage, const Prefetcher& prefetcher);
  void LookAhead(const Due* due) const override;

  // Runs tickets of `stage` until `last`, or one that stands for an event. Returns where it has
  // stopped.
  const Due* Run(const Key& stage, const Due* first, const Due* last);
  void Run(AgentRecord& running, const Event& event, Bytes payload);
  // Whether the last Run has stopped at a cycle that must wait. That cycle has had no effect.
  bool TakeAbandoned() {
    return std::exchange(waiting_.wait, Reading::Wait::kNone) != Reading::Wait::kNone;
  }

  // Call before a list of tickets is taken from the event list.
  void ForgetOpenTickets() { tickets = {}; }
  Lapses& lapses() { return lapses_; }
  const AgentRecord* latest_agent() const { return agent; }
  // Whether the last cycle that has run might have had to wait.
  bool might_wait() const { return may_wait; }

 protected:
  // Running and ending a cycle: direct_cycle.cc.
  void Select(std::size_t kind);
  // The two halves of Finish. The first throws if the cycle has gone beyond its reach, or has
  // filled a site twice. It returns whether the agent's entry has changed.
  bool Check();
  // `listed` are effects besides those in `effects_`.
  void CarryOut(bool has_entry, std::span<const Change> changes, Packets listed);
  // Returns false if the attempt has been abandoned, and true if the cycle has failed.
  virtual bool RecoverFromException();
  // Brings a space or roster up to date, for a first read.
  virtual void Index(StoreId space);

  WorkerState& worker_;

 private:
  void Prepare(AgentRecord& running) override;
  void Finish() override;
  void RestoreAgent();
  void Apply(const Change& change);
  void GiveBirth(const Change& birth);
  void ChangeInPlace(AgentRecord& other, const Change& change);

  void PostEffects(Packets effects);
  void PostOwnEffects();
  void AddWake(const Key& wake, const AgentRecord& sleeper, TimerId timer);

  // The calls that differ from those of other cycles: direct_cycle_calls.cc.
  void Wake(When when, TimerId timer) override;
  void Think(double microseconds) override;
  Bytes ReadVariable(StoreId variable) override;
  void WriteVariable(StoreId variable, Bytes value) override;
  const std::byte* ReadSite(StoreId field, const Coordinates& site) override;
  void WriteSite(StoreId field, const Coordinates& site, Bytes value) override;
  Matches ReadRegion(StoreId space, const Region& region) override;
  Match ReadEntry(StoreId roster, AgentId id) override;
  Arcs ReadArcs(StoreId network, AgentId node, bool incoming) override;
  void OnArcWritten(StoreId network) override;
  void NoteRead(StoreId store);
  void NoteWrite(StoreId store);

  EntryWriter& entries_;
  DirectMode mode_;
  Lapses lapses_{worker_};
  Reading waiting_{key};
  bool by_place_ = false;
  const Prefetcher* prefetcher_ = nullptr;
  bool prefetches_in_line_ = false;

  // By kind. Each is made when the kind first runs.
  std::vector<std::optional<KindViews>> kinds_{definition.kinds.size()};
  KindViews* selected_ = nullptr;

  // What an abandoned attempt goes back to. The private states that own memory are saved apart, by
  // kind.
  Buffer saved_record_;
  std::size_t saved_tickets_ = 0;
  std::vector<Snapshot> saved_states_{definition.kinds.size()};
};

}  // namespace pdesmas::detail
