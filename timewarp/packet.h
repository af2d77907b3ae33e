// One format serves for a cycle's effects, for their copies in the history, and for traffic between
// workers. So comparing a replay with the first run, or sending an effect, needs no conversion.
#pragma once

#include <bit>
#include <cstdint>

#include "core/assertion.h"
#include "core/key.h"
#include "core/memory/bytes.h"

namespace pdesmas::detail {

enum class PacketType : std::uint8_t {
  // A write that a later write of the same cycle has replaced.
  kVoid,
  // For an agent.
  kEvent,
  kAntiEvent,
  kDensityNotice,
  // For a cell of shared state.
  kWrite,
  kAntiWrite,
  kAnnouncement,
  kSubscribe,
  kUnsubscribe,
  kSnapshot,
  kHandover,
  // For a field: a worker's sums at another's sites, the cells that a rule reads on another worker,
  // and the cells that a rule has changed.
  kSiteSums,
  kHalo,
  kRefresh,
  // A cycle's output, which stays on its worker until it commits.
  kTally,
  kAddend,
  kLogLine,
  kFailure,
  // For keeping track of which worker an agent is on.
  kRegister,
  kUnregister,
  kMigratingAgent,
  // For synchronisation.
  kNullMessage,
  kLeastKey,
  kGvtReport,
  kGvtBroadcast,
};

// The address of an agent of which the sender knows only the id.
inline constexpr Address kNoAddress{~0U, 0xff, 0xffffff};

// A header of one cache line. Every packet has a key, a type and an origin. Its other fields depend
// on its type: each factory names those that it sets, and each accessor asserts that the packet has
// that field.
class alignas(kAlignment) Packet {
  using enum PacketType;

 public:
  // An event for the agent `key.agent`. It gets its serial number when it is posted.
  static Packet Event(const Key& key, Address address, Action action) {
    return {kEvent, key, std::bit_cast<std::uint64_t>(address), Raw(action)};
  }
  static Packet DensityNotice(const Key& key) {
    return {kDensityNotice, key, std::bit_cast<std::uint64_t>(kNoAddress)};
  }
  static Packet Write(const Key& key, StoreId store, Item item) {
    return {kWrite, key, item.name, Raw(store), item.cell};
  }
  // The agent `key.agent` has scheduled a cycle, whose write to the item would have that key.
  static Packet Announcement(const Key& key, StoreId store, Item item) {
    return {kAnnouncement, key, item.name, Raw(store), item.cell};
  }
  // A kSubscribe, kUnsubscribe or kSnapshot.
  static Packet Subscription(PacketType type, StoreId store, CellIndex cell) {
    return {type, Key::Last(), 0, Raw(store), cell};
  }
  static Packet Handover(const Key& key, StoreId store, CellIndex cell,
                         std::uint64_t ownership_version) {
    return {kHandover, key, ownership_version, Raw(store), cell};
  }
  // A kSiteSums, kHalo or kRefresh.
  static Packet ForField(PacketType type, const Key& key, StoreId field = {}, CellIndex cell = 0) {
    return {type, key, 0, Raw(field), cell};
  }
  // What a cycle adds to a site. Its payload says which.
  static Packet Addend(const Key& key, std::uint64_t output_number) {
    return {kAddend, key, output_number};
  }
  static Packet Tally(const Key& key, std::uint64_t output_number, TallyId tally) {
    return {kTally, key, output_number, Raw(tally)};
  }
  static Packet LogLine(const Key& key, std::uint64_t output_number) {
    return {kLogLine, key, output_number};
  }
  static Packet Failure(const Key& key) { return {kFailure, key}; }
  static Packet Register(const Key& key, AgentId agent) { return {kRegister, key, Raw(agent)}; }
  static Packet Unregister(AgentId agent) { return {kUnregister, Key::Last(), Raw(agent)}; }
  static Packet MigratingAgent(const Key& key, AgentId agent, KindId kind, CellIndex cell) {
    return {kMigratingAgent, key, Raw(agent), Raw(kind), cell};
  }
  // Any packet for synchronisation. All that it says is in its payload.
  static Packet Synchronisation(PacketType type) { return {type, Key::Last()}; }

  // The same packet, with its origin set.
  [[gnu::always_inline]] Packet From(WorkerId worker) const {
    Packet copy = Copy();
    copy.origin = worker;
    return copy;
  }

  // Packets for an agent.

  Address address() const { return std::bit_cast<Address>(Field(subject_, IsForAgent())); }
  bool has_address() const {
    return Field(subject_, IsForAgent()) != std::bit_cast<std::uint64_t>(kNoAddress);
  }
  void set_address(Address address) { subject_ = std::bit_cast<std::uint64_t>(address); }
  Action action() const { return Action{Field(index_, Is(kEvent, kAntiEvent))}; }
  // Unique in the run. It pairs an event with its anti-event.
  std::uint64_t serial() const { return Field(serial_, Is(kEvent, kAntiEvent)); }
  void set_serial(std::uint64_t serial) { serial_ = serial; }
  // Whether the message has several candidates. Its payload then starts with an Offer.
  bool uncertain() const { return (flags_ & kUncertain) != 0; }
  void set_uncertain() { flags_ |= kUncertain; }
  // Whether the agent's home worker has already passed it on.
  bool forwarded() const { return (flags_ & kForwarded) != 0; }
  void set_forwarded(bool on) { flags_ = on ? flags_ | kForwarded : flags_ & ~kForwarded; }

  // Packets for a cell.

  StoreId store() const { return StoreId{Field(index_, IsForCell())}; }
  CellIndex cell() const { return Field(cell_, IsForCell() || Is(kMigratingAgent)); }
  Item item() const { return {cell_, Field(subject_, Is(kWrite, kAntiWrite, kAnnouncement))}; }
  std::uint64_t ownership_version() const { return Field(subject_, Is(kHandover)); }

  // Output.

  // Orders the output of one cycle.
  std::uint64_t output_number() const {
    return Field(subject_, Is(kTally, kAddend, kLogLine, kFailure));
  }
  TallyId tally() const { return TallyId{Field(index_, Is(kTally))}; }

  // Packets about an agent's location.

  AgentId agent() const {
    return AgentId{Field(subject_, Is(kRegister, kUnregister, kMigratingAgent))};
  }
  KindId kind() const { return static_cast<KindId>(Field(index_, Is(kMigratingAgent))); }

  // Effects of a cycle.

  // Whether the effect has been carried out, and so must be cancelled if its cycle is abandoned.
  bool posted() const { return (flags_ & kPosted) != 0; }
  void set_posted() { flags_ |= kPosted; }
  // Equal for two effects that schedule the same event, write the same item or have the same place
  // in their cycles' output. Lazy cancellation pairs a replay's effects with the old ones by this.
  struct Identity {
    std::uint64_t what;
    std::uint64_t which;
    bool operator==(const Identity&) const = default;
  };
  Identity identity() const {
    return {std::uint64_t{cell_} << 32 | std::uint64_t{index_} << 16 |
                (uncertain() ? 1U << 8 : 0U) | Raw(type),
            type == kEvent ? key.tie ^ Raw(key.agent) : subject_};
  }

  // Only for a packet that lies in a list of packets, where its payload follows it.
  Bytes payload() const { return {reinterpret_cast<const std::byte*>(this + 1), payload_size_}; }
  std::size_t stride() const { return sizeof(Packet) + Padded(payload_size_); }

  // Copy and Assign work field by field, so that a packet that is being built can stay in
  // registers.
  [[gnu::always_inline]] Packet Copy() const {
    Packet copy(type, key, subject_, index_, cell_);
    copy.origin = origin;
    copy.flags_ = flags_;
    copy.serial_ = serial_;
    return copy;
  }
  [[gnu::always_inline]] void Assign(const Packet& other, std::size_t payload_size) {
    key.Assign(other.key);
    origin = other.origin;
    type = other.type;
    flags_ = other.flags_;
    index_ = other.index_;
    cell_ = other.cell_;
    payload_size_ = static_cast<std::uint32_t>(payload_size);
    subject_ = other.subject_;
    serial_ = other.serial_;
  }

  // GVT does not pass this key while the packet travels.
  Key key;
  // The worker that made it, which need not be the last to send it.
  WorkerId origin{};
  PacketType type;

 private:
  enum Flag : std::uint8_t { kPosted = 1, kUncertain = 2, kForwarded = 4 };

  [[gnu::always_inline]] Packet(PacketType packet_type, const Key& at, std::uint64_t subject = 0,
                                std::uint16_t index = 0, CellIndex cell = 0)
      : key{at.time, at.stage, at.tie, at.agent},
        type(packet_type),
        index_(index),
        cell_(cell),
        subject_(subject) {}

  template <class... Types>
  bool Is(Types... types) const {
    return ((type == types) || ...);
  }
  bool IsForAgent() const { return Is(kEvent, kAntiEvent, kDensityNotice); }
  bool IsForCell() const {
    return Is(kWrite, kAntiWrite, kAnnouncement, kSubscribe, kUnsubscribe, kSnapshot, kHandover,
              kHalo, kRefresh);
  }
  template <class T>
  [[gnu::always_inline]] static T Field(T value, bool type_has_it) {
    PDESMAS_ASSERT(type_has_it, "a packet is read only for the fields of its type");
    return value;
  }

  std::uint8_t flags_ = 0;
  // `index_` and `subject_` are storage that the fields of different types share.
  std::uint16_t index_;
  CellIndex cell_;
  std::uint32_t payload_size_ = 0;
  std::uint64_t subject_;
  std::uint64_t serial_ = 0;
};
static_assert(sizeof(Packet) == 64);

}  // namespace pdesmas::detail
