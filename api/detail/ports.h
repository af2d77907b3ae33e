// The untyped calls behind Context and Start. They keep the engine out of models' headers.
#pragma once

#include <cstring>
#include <string_view>
#include <typeinfo>
#include <utility>

#include "../../core/memory/bytes.h"
#include "../../ssv/arcs.h"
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
  // `position` and `public_state` are unused for a kind with no space.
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
  // If `state` is null, the link is cut.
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

// The body of the running agent's entry. Nearly every cycle uses it, so Context reaches it in line.
struct OwnEntry {
  static constexpr int kNoSpace = -1;

  int space = kNoSpace;
  // The Changed bits.
  std::uint8_t changed = Changed::kAlways;
  std::byte* written = nullptr;
  // What the agent reads. In a deferred space, that is the body as it was at the start of the
  // instant.
  const std::byte* seen = nullptr;
  // Where to copy the body before the first write, so that `seen` keeps its old value. Null if no
  // copy is needed.
  std::byte* keep = nullptr;

  bool is_changed() const { return (changed & Changed::kOwnEntry) != 0; }

  std::byte* ForWriting(std::size_t size) {
    if (keep != nullptr)
      seen = static_cast<std::byte*>(std::memcpy(std::exchange(keep, nullptr), written, size));
    changed |= Changed::kOwnEntry;
    return written;
  }
};

// The list that takes the wake-ups for one later stage in line.
struct OpenTickets {
  void ForgetRequests() { asked = When::Unlike(), repeated = nullptr; }

  Tickets* list = nullptr;
  Key stage;
  // What the running stage has last asked for that leads to that one, and the same for a repeat.
  When asked = When::Unlike();
  const Timer* repeated = nullptr;
};

class CyclePort : public CreatorPort {
 public:
  CyclePort(const Definition& model, const Key& cycle)
      : CreatorPort(model, cycle), key(cycle), views(model.closed_views.data()) {}

  // Starts the cycle at `at`, which `key` must hold too.
  [[gnu::always_inline]] void Begin(const Key& at, AgentRecord& running, const BodyOffsets& offsets,
                                    bool deferred) {
    agent = &running;
    random = Random(at);
    lineage = Lineage(at);
    own.changed = Changed::kAlways;
    own.seen = own.written = running.bytes() + offsets.body;
    if (deferred) {
      own.keep = running.bytes() + offsets.earlier;
      if (offsets.LastWrite(running).IsIn(at)) own.seen = std::exchange(own.keep, nullptr);
    }
    results.Reset();
  }

  template <AnyPoint Point, class Position>
  [[gnu::always_inline]] bool IsNear(const Position& position, double reach) const {
    return AlongAllAxes<Point>(
        [&](std::size_t axis) { return std::abs(position[axis] - start[axis]) <= reach; });
  }

  [[gnu::always_inline]] void WakeInLine(When when, TimerId timer) {
    when == tickets.asked || Opens(when) ? AddTicket(timer) : Wake(when, timer);
  }

  // Begins a wake-up: asks for the next if it repeats, and returns the index of its method.
  [[gnu::always_inline]] std::size_t Ring(const Timer* timers, TimerId id) {
    const Timer& timer = timers[Raw(id)];
    if (&timer == tickets.repeated) {
      AddTicket(id);
    } else if (timer.every) {
      Repeat(timer, id);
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
  virtual Match ReadEntry(StoreId roster, AgentId id) = 0;
  virtual Arcs ReadArcs(StoreId network, AgentId node, bool incoming) = 0;
  // The link's state, or null.
  virtual const std::byte* ReadLink(StoreId network, AgentId from, AgentId to) = 0;
  // With no `position`, the agent keeps the one that was read.
  virtual void Alter(Match other, const Coordinates* position, const std::byte* state) = 0;
  virtual void Remove(Match other) = 0;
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
  // For the results of reads, which last until the cycle ends. A port that passes its calls on
  // points `arena` at the other's.
  Arena results;
  Arena* arena = &results;
  SparePatches spare_patches;
  // Null unless the cycle may have to be reversed.
  Memo* memo = nullptr;

 private:
  [[gnu::always_inline]] bool Opens(When when) {
    if (tickets.list == nullptr || !when.Resolve(key).SameStage(tickets.stage)) return false;
    tickets.asked = when;
    return true;
  }
  void AddTicket(TimerId timer) {
    tickets.list->push_back(agent->TicketFor(lineage.NextTie(key.agent), timer));
  }
  [[gnu::noinline]] void Repeat(const Timer& timer, TimerId id) {
    const Every& every = *timer.every;
    // The cycles of a stage all ask the same.
    if (!every.in_whole_steps() && asked_ != std::pair(&every, key.time)) {
      next_time_ = every.After(key).time;
      asked_ = {&every, key.time};
    }
    const When when = every.in_whole_steps() ? After(every.interval()) : ExactlyAt(next_time_);
    WakeInLine(when, id);
    if (when == tickets.asked) tickets.repeated = &timer;
  }

  std::pair<const Every*, Time> asked_;
  Time next_time_;
};

inline CyclePort& PortOf(Context& world);
[[noreturn]] void RefuseOutdatedSeen(AgentId other);

}  // namespace pdesmas::detail
