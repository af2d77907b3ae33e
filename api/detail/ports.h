// The untyped calls behind Context and Start. They keep the engine out of models' headers.
#pragma once

#include <cstring>
#include <string_view>
#include <typeinfo>
#include <utility>
#include <vector>

#include "../../core/memory/bytes.h"
#include "../../ssv/matches.h"
#include "../../timewarp/routing/offer.h"
#include "../types/handles.h"
#include "../types/memo.h"
#include "../types/patches.h"
#include "../types/when.h"
#include "record.h"

namespace pdesmas::detail {

// The arguments of Spawn, with their types erased.
struct Newborn {
  KindId kind;
  Bytes private_state;
  // `position` and `public_state` are unused for a kind with no space. The public state is padded
  // with zeros.
  Coordinates position;
  const std::byte* public_state;
  When first_cycle;
};

// What both set-up and cycles may do.
class CreatorPort {
 public:
  CreatorPort(const Definition& model, const Key& stream) : definition(model), random(stream) {}
  virtual ~CreatorPort() = default;

  virtual AgentId Spawn(const Newborn& newborn) = 0;
  virtual void Send(AgentId to, const std::type_info& type, Bytes message, When when) = 0;
  virtual void WriteVariable(StoreId variable, Bytes value) = 0;
  virtual void WriteSite(StoreId field, const Coordinates& site, Bytes value) = 0;
  virtual void AddToSite(StoreId field, const Coordinates& site, double amount) = 0;
  virtual void Add(TallyId tally, double amount) = 0;
  // `state` is padded with zeros. If it is null, the link is cut.
  virtual void WriteLink(StoreId network, AgentId from, AgentId to, const std::byte* state) = 0;

  const Definition& definition;
  Random random;
  // For serialising an argument.
  Buffer scratch;
};

class StartPort : public CreatorPort {
 public:
  using CreatorPort::CreatorPort;
  virtual void SetNextId(std::int64_t id) = 0;
  virtual Site3 RandomEmptySite(StoreId grid) = 0;
};

// The running agent's entry in its space. Nearly every cycle uses it, so Context reaches it inline
// and not by a virtual call.
struct OwnEntry {
  static constexpr int kNoSpace = -1;

  int space = kNoSpace;
  bool changed = false;
  std::byte* written = nullptr;
  // The entry that the agent reads. In a deferred space, that is the entry as it was at the start
  // of the instant.
  const std::byte* seen = nullptr;
  // Where to copy the entry before the first write, so that `seen` keeps its old value. Null if no
  // copy is needed.
  std::byte* keep = nullptr;

  [[gnu::always_inline]] std::byte* ForWriting(std::size_t size) {
    if (keep != nullptr)
      seen = static_cast<std::byte*>(std::memcpy(std::exchange(keep, nullptr), written, size));
    changed = true;
    return written;
  }
};

// The list that takes the wake-ups for one later stage in line.
struct OpenTickets {
  Tickets* list = nullptr;
  Key stage;
};

class CyclePort : public CreatorPort {
 public:
  CyclePort(const Definition& model, const Key& cycle)
      : CreatorPort(model, cycle), key(cycle), views(model.closed_views.data()) {}

  // Starts a cycle at `key`.
  [[gnu::always_inline]] void Begin(AgentRecord& running, const RecordLayout& layout) {
    agent = &running;
    random = Random(key);
    lineage = Lineage(key);
    own.changed = false;
    own.seen = own.written = running.entry();
    if (layout.deferred) {
      own.keep = layout.earlier_entry(running);
      if (layout.written(running).SameInstant(key)) own.seen = std::exchange(own.keep, nullptr);
    }
    results.Reset();
  }

  template <AnyPoint Point, class Position>
  [[gnu::always_inline]] bool IsNear(const Position& position, double reach) const {
    return AlongAllAxes<Point>(
        [&](std::size_t axis) { return std::abs(position[axis] - start[axis]) <= reach; });
  }

  [[gnu::always_inline]] void WakeInLine(When when, TimerId timer) {
    if (tickets.list != nullptr && when.Resolve(key).SameStage(tickets.stage)) {
      tickets.list->push_back(agent->TicketFor(lineage.NextTie(key.agent), timer));
    } else {
      Wake(when, timer);
    }
  }
  // Begins a wake-up: asks for the next if it repeats, and returns the index of its method.
  [[gnu::always_inline]] std::size_t Ring(TimerId id) {
    const Timer& timer = kind_spec->timers[Raw(id)];
    if (timer.every) {
      WakeInLine(timer.every->in_whole_steps() ? After(timer.every->interval())
                                               : ExactlyAt(NextTimeOf(*timer.every)),
                 id);
    }
    return timer.method;
  }

  virtual void Wake(When when, TimerId timer) = 0;
  virtual void Think(double microseconds) = 0;
  virtual void SendToAny(const Offer& offer, const std::type_info& type, Bytes message,
                         When when) = 0;

  virtual Bytes ReadVariable(StoreId variable) = 0;
  virtual Bytes ReadTotal(TotalId total) = 0;
  virtual const std::byte* ReadSite(StoreId field, const Coordinates& site) = 0;

  [[noreturn]] virtual void RefuseForeignSpace(StoreId space) const = 0;
  virtual Matches ReadRegion(StoreId space, const Region& region) = 0;
  // The `count` nearest in a ball, by distance and then id.
  virtual Matches ReadNearest(StoreId space, const Region& ball, std::size_t count) = 0;
  virtual const std::byte* ReadEntry(StoreId roster, AgentId id) = 0;
  virtual Bytes ReadArcs(StoreId network, AgentId node) = 0;

  virtual void Alter(const std::byte* entry, const Coordinates& position,
                     const std::byte* state) = 0;
  virtual void Remove(const std::byte* entry) = 0;
  virtual void Remove(AgentId id) = 0;
  virtual void Die() = 0;

  virtual void Log(std::string_view line) = 0;

  Key key;
  Lineage lineage;
  AgentRecord* agent = nullptr;
  const KindSpec* kind_spec = nullptr;
  OwnEntry own;
  // Where the agent was when the cycle began.
  Coordinates start{};
  // By store.
  const StoreView* views;
  // By total. Null if they must be read by a call.
  const Buffer* totals = nullptr;
  OpenTickets tickets;
  // Whether a call has left the engine something to do at the end of the cycle.
  bool unfinished = false;
  // Whether the cycle has changed another agent. The stores do not show that yet.
  bool has_changes = false;
  // For the results of reads, which last until the cycle ends. A port that passes its calls on
  // points `arena` at the other's.
  Arena results;
  Arena* arena = &results;
  SparePatches spare_patches;
  // Null unless the cycle may have to be reversed.
  Memo* memo = nullptr;

 private:
  // The cycles of a stage all ask the same.
  [[gnu::noinline]] Time NextTimeOf(const Every& every) {
    if (asked_ != std::pair(&every, key.time)) next_time_ = every.After(key).time;
    asked_ = {&every, key.time};
    return next_time_;
  }

  std::pair<const Every*, Time> asked_;
  Time next_time_;
};

inline CyclePort& PortOf(Context& world);
[[noreturn]] void RefuseOutdatedSeen(AgentId other);

}  // namespace pdesmas::detail
