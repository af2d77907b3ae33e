// One record format serves for what a cycle does, for its entry in the history, and for the wire.
// Comparing a replay with the first run, or sending an effect to another worker, is a plain copy.
#pragma once

#include <cstdint>
#include <iterator>
#include <new>

#include "core/key.h"
#include "core/memory/bytes.h"

namespace pdesmas::detail {

enum class PacketType : std::uint8_t {
  kVoid,  // struck out
  // The effects of a cycle.
  kEvent,
  kWrite,
  kTally,
  kLogLine,
  kFailure,
  // Their cancellations.
  kAntiEvent,
  kAntiWrite,
  // Between CLPs.
  kSubscribe,
  kSnapshot,
  kUnsubscribe,
  kHandover,
  // Between the hosts of agents.
  kRegister,
  kUnregister,
  kAgent,
  // Between the workers of the null-message engine.
  kNullMessage,
  // The GVT wave.
  kGvtReport,
  kGvtBroadcast,
};

struct alignas(kAlignment) Packet {
  Key key = Key::Last();
  // An event's agent's address, or the item written.
  std::uint64_t target = 0;
  // Pairs an event with its anti-event.
  std::uint64_t serial = 0;
  std::uint32_t cell = 0;
  // Of the payload, which follows.
  std::uint32_t size = 0;
  // An event's action, or the store or tally written.
  std::uint16_t channel = 0;
  PacketType type = PacketType::kVoid;
  WorkerId origin{};

  // Only for a packet that lies in a run of packets.
  Bytes payload() const { return {reinterpret_cast<const std::byte*>(this + 1), size}; }
  // For a call that is not in line, so that a packet that is being built can stay in registers.
  [[gnu::always_inline]] Packet Copy() const {
    return {{key.time, key.stage, key.tie, key.agent},
            target,
            serial,
            cell,
            size,
            channel,
            type,
            origin};
  }
  std::size_t stride() const { return sizeof(Packet) + Padded(size); }
};
static_assert(sizeof(Packet) == 64);

inline constexpr std::size_t kLargestPayload = std::size_t{1} << 30;
[[noreturn]] void RefusePayload(std::size_t size);

[[gnu::always_inline]] inline Packet& AppendPacket(Buffer& run, const Packet& header,
                                                   Bytes payload) {
  if (payload.size() > kLargestPayload) RefusePayload(payload.size());
  const std::size_t padded = Padded(payload.size());
  std::byte* at = run.Extend(sizeof(Packet) + padded);
  if (padded != payload.size())
    std::memset(at + sizeof(Packet) + padded - kAlignment, 0, kAlignment);
  CopyBytes(at + sizeof(Packet), payload);
  auto* packet = reinterpret_cast<Packet*>(at);
  packet->key.Assign(header.key);
  packet->target = header.target;
  packet->serial = header.serial;
  packet->cell = header.cell;
  packet->size = static_cast<std::uint32_t>(payload.size());
  packet->channel = header.channel;
  packet->type = header.type;
  packet->origin = header.origin;
  return *packet;
}

// For a run that has come from elsewhere: throws if the packet does not fit in it.
inline const Packet& TakePacket(Reader& run) {
  const auto& packet = *reinterpret_cast<const Packet*>(run.Take(sizeof(Packet)).data());
  run.Take(Padded(packet.size));
  return packet;
}

// Walks a run of packets.
class Packets {
 public:
  class Iterator {
   public:
    explicit Iterator(std::byte* at) : at_(at) {}
    Packet& operator*() const { return *reinterpret_cast<Packet*>(at_); }
    Iterator& operator++() {
      at_ += (**this).stride();
      return *this;
    }
    bool operator==(const Iterator&) const = default;

   private:
    std::byte* at_;
  };

  Packets() = default;
  Packets(std::byte* data, std::size_t size) : begin_(data), end_(data + size) {}
  explicit Packets(Buffer& run) : Packets(run.data(), run.size()) {}

  Iterator begin() const { return Iterator(begin_); }
  Iterator end() const { return Iterator(end_); }

 private:
  std::byte* begin_ = nullptr;
  std::byte* end_ = nullptr;
};

}  // namespace pdesmas::detail
