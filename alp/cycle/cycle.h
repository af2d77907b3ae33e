#pragma once

#include <memory>

#include "alp/cycle/tracer.h"
#include "alp/rollback/router.h"
#include "api/context.h"

namespace pdesmas::detail {

// Runs one event on one agent, and turns what the model's code asks for into effects.
class Cycle final : public CyclePort {
 public:
  Cycle(const Model& model, const Placement& placement, const AgentTable& agents,
        EventList& event_list, Clp& clp, Router& router, CycleClock& clock, Tracing tracing,
        bool irreversible);

  // Returns whether the model's code ran. If `reading.wait` is set afterwards, the attempt was
  // abandoned. If the model throws, a failure is added to the effects.
  bool Run(AgentRecord& agent, const Event& event, Bytes payload, Reading& reading);
  // Like Run, but `saver` calls the model's handler, so that it can undo the call later.
  bool RunThrough(StateSaver& saver, AgentRecord& agent, const Event& event, Bytes payload,
                  Reading& reading);
  // The effects of the cycle that ran last. A replay posts nothing as it runs, because lazy
  // cancellation must compare it with its earlier run. A first run posts its local events and its
  // own entry at once, and lists them here only if they may have to be cancelled.
  Effects& effects() { return effects_; }

  // A bit for each field and space that agents of the kind have read.
  static std::uint64_t BitOf(StoreId store) { return std::uint64_t{1} << Raw(store) % 64; }
  std::uint64_t stores_read(std::size_t kind) const { return stores_read_[kind]; }

 private:
  // What this cycle does to another agent, gathered so that each gets one event.
  struct Change {
    enum class What : std::uint8_t { kBirth, kAlter, kRemove, kNothing };
    What what;
    const RecordLayout* layout;
    // The agent's new entry; for a birth, the whole BirthRecord.
    std::span<std::byte> bytes;
    AgentId id() const { return EntryLayout::Head(bytes.data()).id; }
    bool leaves_entry() const { return what <= What::kAlter; }
  };

  AgentId Spawn(const Newborn& newborn) override;
  void Send(AgentId to, const std::type_info& type, Bytes message, const When& when) override;
  void Wake(const When& when) override;
  void Think(double microseconds) override;
  void SendToAny(const Offer& offer, const std::type_info& type, Bytes message,
                 const When& when) override;
  Bytes ReadVariable(StoreId variable) override;
  void WriteVariable(StoreId variable, Bytes value) override;
  const std::byte* ReadSite(StoreId field, const Coordinates& site) override;
  void WriteSite(StoreId field, const Coordinates& site, Bytes value) override;
  std::vector<Coordinates> SitesIn(StoreId field, const Region& region) override;
  [[noreturn]] void RefuseForeignSpace(StoreId space) const override;
  Matches ReadRegion(StoreId space, const Region& region) override;
  const std::byte* ReadEntry(StoreId roster, AgentId id) override;
  void Alter(const std::byte* entry, const Coordinates& position, const std::byte* state) override;
  void Remove(const std::byte* entry) override;
  void Remove(AgentId id) override;
  void Die() override;
  void Add(TallyId tally, double amount) override;
  void Log(std::string_view line) override;

  const Key& key() const { return reading_->key; }
  // The key from which a write made now is seen.
  Key WriteKey(bool deferred) const {
    return deferred && key().lane() == Lane::kCycles ? key().InLane(Lane::kDeferredWrites) : key();
  }

  // Running the event: cycle.cc.
  //
  // Nearly every cycle is "usual": a first run of one of the model's handlers, with no tracer and
  // no `think_us`. That case is compiled separately, without the checks that the others need.
  template <bool kUsual>
  void RunAs(AgentRecord& agent, const Event& event, Bytes payload, Reading& reading);
  bool RunUnusual(AgentRecord& agent, const Event& event, Bytes payload, Reading& reading);
  void Dispatch(Action action, Bytes payload);
  void Invoke(const Invocation& invocation);
  void SelectKind(std::size_t kind);
  void Begin(AgentRecord& agent, const Key& key, Reading& reading);
  void ForgetChanges();
  void Fail(std::string_view what);
  Key KeyFor(const When& when, AgentId agent);
  void Schedule(AgentId to, Action action, const When& when, Bytes payload);
  [[gnu::always_inline]] void Emit(Packet& packet, Bytes payload) {
    if (posts_directly_) {
      router_.Post(packet, payload);
    } else {
      effects_.Add(packet, payload);
    }
  }

  // `address` is null unless the agent is known to be on this worker.
  [[gnu::always_inline]] void EmitEvent(const Key& next, const Address* address, Action action,
                                        Bytes payload) {
    Packet event = Packet::Event(next, address != nullptr ? *address : kNoAddress, action);
    if (eager_ && address != nullptr) {
      event.set_serial(router_.NextSerial());
      event.set_posted();
      event_list_.Add(next, *address, action, event.serial(), payload);
      if (posts_directly_) return;
    }
    effects_.Add(event.From(router_.self()), payload);
  }

  // Variables and fields: cycle_values.cc.
  Item SiteItem(StoreId field, const Coordinates& site) const;
  const Packet* OwnWrite(StoreId store, Item item);
  void Write(StoreId store, Item item, Bytes value);

  // The agent's own entry: cycle_entry.cc.
  template <bool kUsual>
  void EmitOwnEntry(bool was_listed);
  template <bool kUsual>
  void EmitMove(StoreId store, Move move);
  void EmitWrites(StoreId store, Move move, Move unsubmitted);
  void WriteRoster(StoreId roster);

  // Spaces and other agents: cycle_spaces.cc.
  Matches ReadRegionAnew(StoreId space, const Region& region);
  Matches ReadRegionSlowPath(StoreId space, const Region& asked);
  void BeBorn(Bytes birth_record);
  void BeAltered(Bytes visible);
  void EmitChanges();
  Change* FindChange(AgentId id);
  Change& ChangeOf(const std::byte* entry);
  void OverlayChanges(StoreId space, const Region& region, Matches& matches);

  const Model& model_;
  const Definition& definition_;
  const Placement& placement_;
  const AgentTable& agents_;
  EventList& event_list_;
  Clp& clp_;
  Router& router_;
  CycleClock& clock_;
  double lookahead_;
  // Whether effects can be posted without being listed, since no cycle is ever undone or traced.
  bool posts_directly_;
  std::unique_ptr<Tracer> tracer_;
  Context context_{*this};
  std::array<std::uint64_t, 256> stores_read_{};

  // Cached for the kind of the current agent.
  std::size_t kind_ = ~std::size_t{0};
  const RecordLayout* layout_ = nullptr;
  const Lattice* lattice_ = nullptr;
  // Empty if no cycle is usual.
  std::span<const KindSpec::Handler> usual_handlers_;

  // The state of the current cycle.
  AgentRecord* agent_ = nullptr;
  Reading* reading_ = nullptr;
  StateSaver* saver_ = nullptr;
  Lineage lineage_;
  // Whether local events and the agent's own entry are posted at once. See effects().
  bool eager_ = false;
  bool thinking_began_ = false;
  std::uint64_t outputs_ = 0;
  // BitOf each store for which the cycle has a write among its effects.
  std::uint64_t stores_written_ = 0;
  Effects effects_;
  std::vector<Change> changes_;
  // Built only for cycles with many changes.
  tsl::robin_map<AgentId, std::size_t, IdHash> change_index_;
  Arena scratch_;
};

// Throws unless the region's reach is 0 or more. Returns it with its centre wrapped onto a torus.
Region CheckedRegion(const Geometry& geometry, const Region& region);

}  // namespace pdesmas::detail
