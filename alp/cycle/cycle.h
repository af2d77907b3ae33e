#pragma once

#include <memory>

#include "alp/agents/entry_moves.h"
#include "alp/cycle/changes.h"
#include "alp/cycle/reach_check.h"
#include "alp/cycle/read_patterns.h"
#include "alp/cycle/tracer.h"
#include "alp/rollback/router.h"
#include "api/context.h"
#include "api/model.h"
#include "core/threads/sandbox.h"

namespace pdesmas::detail {

// The effects that cycles keep back while several threads run a stage, as the worker's own lists
// are not for them to change.
struct Outbox {
  Buffer packets;
  std::map<TallyId, ExactSum> tallies;
};

// Serves the calls that a model's handler makes, and gathers what they ask for. Its subclasses,
// UndoableCycle and DirectCycle, start cycles and carry out their results.
class Cycle : public CyclePort {
 public:
  struct Parts {
    // These carry out an effect of a direct cycle. Its immediate writes to places are its own
    // thread's business.
    [[gnu::always_inline]] void Post(Packet& packet, Bytes payload) const {
      outbox != nullptr ? AppendPacket(outbox->packets, packet, payload)
                        : router.Post(packet, payload);
    }
    [[gnu::always_inline]] void WriteFinal(const Packet& write, Bytes image) const {
      patterns.written |= ReadSet::BitOf(write.store());
      if (outbox != nullptr &&
          (write.key.lane() != Lane::kCycles || clp.partition[write.store()].spec.by_id()))
        return AppendPacket(outbox->packets, write, image);
      clp.Submit(write.From(router.self()), image, true);
    }

    const Model& model;
    const Placement& placement;
    AgentTable& agents;
    Clp& clp;
    Router& router;
    CycleClock& clock;
    ReachCheck& reach;
    std::span<const Buffer> totals;
    // Each thread has its own of the rest.
    EventList& event_list;
    StoreReader& reader;
    ReadPatterns& patterns;
    Counters& counters;
    MechanismCounts& mechanisms;
    Outbox* outbox = nullptr;
  };

  // While it exists, a crash says which cycle has run last, and how to go on without Time Warp.
  CrashNote NoteForACrash() const;

 protected:
  explicit Cycle(const Parts& parts);

  // Starting a cycle, and scheduling: cycle.cc.
  void SelectKind(std::size_t kind);
  Address own_address() const { return agent->address(parts_.router.self()); }
  [[gnu::always_inline]] void BeginEvent(AgentRecord& running, const Event& event) {
    key.Assign(event.key);
    tickets.ForgetRequests();
    Begin(event.key, running, layout_->offsets, layout_->deferred);
    if (layout_->situated) start = layout_->entry.PositionIn(own.seen);
  }
  // Null if the action is the engine's own, or the kind has no handler for it.
  KindSpec::Handler HandlerFor(Action action) const {
    return Raw(action) < handlers_.size() ? handlers_[Raw(action)] : nullptr;
  }
  // Runs an alteration or a removal. Any other action is one that the kind has no handler for.
  void RunEngineAction(Action action, Bytes payload);
  // Call while an exception from the cycle is being handled.
  void FailWithCurrentException() { Fail(*agent, key, CauseOfCurrentException()); }
  void Fail(AgentRecord& failing, const Key& at, std::string_view what);

  [[gnu::always_inline]] Key KeyFor(When when, AgentId receiver) {
    Key next = when.Resolve(key);
    if (!(next.time > key.time) && next.phase() == key.phase()) [[unlikely]] {
      if (key.depth() >= definition.zero_delay_limit) RefuseEndlessInstant(receiver);
      next.stage = key.stage + 1;
    }
    next.tie = lineage.NextTie(receiver);
    next.agent = receiver;
    return next;
  }
  void Send(AgentId to, const std::type_info& type, Bytes message, When when) final;
  void SendToAny(const Offer& offer, const std::type_info& type, Bytes message, When when) final;
  void Remove(AgentId id) final;
  void Add(TallyId tally, double amount) final;
  void Log(std::string_view line) final;
  static void CheckThink(double microseconds);

  [[gnu::always_inline]] void List(const Packet& packet, Bytes payload) {
    effects_.Add(packet, payload);
    unfinished = true;
  }
  [[gnu::always_inline]] void Emit(Packet& packet, Bytes payload) {
    lists_effects_ ? List(packet, payload) : parts_.Post(packet, payload);
  }
  // `address` is kNoAddress unless the agent is known to be on this worker.
  [[gnu::always_inline]] void EmitEvent(const Key& next, Address address, Action action,
                                        Bytes payload) {
    Packet event = Packet::Event(next, address, action);
    if (eager_ && event.has_address()) {
      event.set_serial(parts_.event_list.NextSerial());
      event.set_posted();
      parts_.event_list.Add(next, address, action, event.serial(), payload);
      if (!lists_effects_) return;
    }
    List(event.From(parts_.router.self()), payload);
  }

  // Variables and fields: cycle_values.cc.
  Bytes ReadVariable(StoreId variable) override;
  void WriteVariable(StoreId variable, Bytes value) override;
  Bytes ReadTotal(TotalId total) final { return totals[Raw(total)].bytes(); }
  void AddToSite(StoreId field, const Coordinates& site, double amount) final;
  const std::byte* ReadSite(StoreId field, const Coordinates& site) override;
  void WriteSite(StoreId field, const Coordinates& site, Bytes value) override;
  bool HasListedWrite(StoreId store) const {
    return (stores_written_ & ReadSet::BitOf(store)) != 0;
  }

  // Spaces and other agents: cycle_spaces.cc.
  AgentId Spawn(const Newborn& newborn) final;
  [[noreturn]] void RefuseForeignSpace(StoreId space) const final;
  Matches ReadRegion(StoreId space, const Region& asked) override;
  Matches ReadNearest(StoreId space, const Region& ball, std::size_t count) final;
  Match ReadEntry(StoreId roster, AgentId id) override;
  void Alter(Match other, const Coordinates* position, const std::byte* state) final;
  void Remove(Match other) final;
  void Die() final;
  // The running agent takes the position and state that another has given it.
  void BeAltered(Bytes body);
  // Throws if the running agent's move has gone beyond its reach.
  void CheckOwnMove() {
    if (bounded_ && !layout_->deferred)
      parts_.reach.OnWrite(kind_, start, layout_->space_id, layout_->Position(*agent));
  }
  // Throws if the cycle leaves two agents on a site that may hold only one.
  void CheckOnePerSite() {
    if (has_exclusive_sites_) [[unlikely]]
      CheckNewSites();
  }
  // Emits the event by which another agent gets a change.
  void EmitChange(const Change& change);

  // Networks: cycle_links.cc.
  Arcs ReadArcs(StoreId network, AgentId node, bool incoming) override;
  const std::byte* ReadLink(StoreId network, AgentId from, AgentId to) final;
  // Called when the cycle has listed a write to a network.
  virtual void OnArcWritten(StoreId /*network*/) {}
  void WriteLink(StoreId network, AgentId from, AgentId to, const std::byte* state) final;

  // The key from which a write that is made at `cause` is seen.
  static Key WriteKey(const Key& cause, bool deferred) {
    return deferred && cause.lane() == Lane::kCycles ? cause.InLane(Lane::kDeferredWrites) : cause;
  }

  Parts parts_;
  Context context_{*this};
  // Null unless cycles are traced.
  std::unique_ptr<Tracer> tracer_;

  // Null unless they are speculative.
  ReadSet* noted_reads_ = nullptr;

  // For the selected kind.
  std::size_t kind_ = ~std::size_t{0};
  const RecordLayout* layout_ = nullptr;
  std::span<const KindSpec::Handler> handlers_;
  // Whether its accesses are checked against a reach.
  bool bounded_ = false;

  // Whether effects go into `effects_`, so that they can be cancelled or dropped. If not, they are
  // carried out at once.
  bool lists_effects_ = true;
  // Whether events for this worker are posted at once, even if they are listed too.
  bool eager_ = false;

  // For the running cycle.
  Reading* reading_ = nullptr;
  std::uint64_t outputs_ = 0;
  // BitOf each store for which `effects_` has a write.
  std::uint64_t stores_written_ = 0;
  Effects effects_;
  Changes changes_;

 private:
  [[noreturn]] void RefuseEndlessInstant(AgentId receiver) const;
  void Schedule(AgentId to, Action action, When when, Bytes payload);
  void NoteItemRead(StoreId store, std::uint64_t item) {
    if (tracer_ && key.lane() == Lane::kCycles) tracer_->NoteRead(store, item);
    if (noted_reads_ != nullptr && !definition.store(store).deferred)
      noted_reads_->Add(store, item);
  }
  Item ItemAt(StoreId field, const Coordinates& inside) const;
  // A listed write is not in the store until the cycle ends.
  const Packet* OwnWrite(StoreId store, Item item) {
    if (!HasListedWrite(store) || definition.store(store).deferred) return nullptr;
    return effects_.Find(Packet::Write(key, store, item));
  }
  void Write(StoreId store, Item item, Bytes value);
  Matches ReadCheckedRegion(StoreId space, const Region& region);
  Matches ReadAnyRegion(StoreId space, const Region& region);
  Change& ChangeOf(Match other);
  void CheckNewSites();
  void RequireAlone(const RecordLayout& layout, AgentId id, const Coordinates& site);

  void NoteLinksRead(StoreId network, AgentId node);
  void RequireNode(const StoreSpec& network, AgentId id);
  void WriteArc(StoreId network, AgentId node, ArcEnd end, const std::byte* state);
  void CutLinks(const StoreSpec& space, AgentId node);
  void DieInNetworks();

  const bool has_exclusive_sites_ =
      std::ranges::any_of(definition.stores, &StoreSpec::one_per_site);
};

}  // namespace pdesmas::detail
