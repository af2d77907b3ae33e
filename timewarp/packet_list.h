// Packets that lie end to end in a buffer, each followed by its padded payload.
#pragma once

#include <cstring>

#include "core/memory/bytes.h"
#include "timewarp/packet.h"

namespace pdesmas::detail {

// What a model hands to the engine is checked on every layout, whether it goes into a packet or
// not. A packet has more room, since it may hold several such things, as that of a migrating agent
// does.
inline constexpr std::size_t kLargestValue = std::size_t{1} << 30;
inline constexpr std::size_t kLargestPayload = (std::size_t{1} << 32) - 2 * sizeof(Packet);
[[noreturn]] void RefuseLargeValue(const char* what, std::size_t size);
[[noreturn]] void RefusePayload(std::size_t size);

inline void RequireWithinLimit(const char* what, Bytes value) {
  if (value.size() > kLargestValue) RefuseLargeValue(what, value.size());
}

[[gnu::always_inline]] inline void AppendPacket(Buffer& list, const Packet& header, Bytes payload) {
  if (payload.size() > kLargestPayload) RefusePayload(payload.size());
  const std::size_t padded = Padded(payload.size());
  std::byte* at = list.Extend(sizeof(Packet) + padded);
  if (padded != payload.size())
    std::memset(at + sizeof(Packet) + padded - kAlignment, 0, kAlignment);
  CopyBytes(at + sizeof(Packet), payload);
  reinterpret_cast<Packet*>(at)->Assign(header, payload.size());
}

// For a list that has come from another worker: throws if the packet does not fit in it.
inline const Packet& TakePacket(Reader& list) {
  const auto& packet = *reinterpret_cast<const Packet*>(list.Take(sizeof(Packet)).data());
  list.Take(Padded(packet.payload().size()));
  return packet;
}

// A view of a list of packets.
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
  explicit Packets(Buffer& list) : Packets(list.data(), list.size()) {}

  Iterator begin() const { return Iterator(begin_); }
  Iterator end() const { return Iterator(end_); }

 private:
  std::byte* begin_ = nullptr;
  std::byte* end_ = nullptr;
};

}  // namespace pdesmas::detail
