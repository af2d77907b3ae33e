#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/key.h"
#include "core/memory/bytes.h"

namespace pdesmas::detail {

// A pending cycle of the agent `key.agent`, in one cache line.
struct alignas(kAlignment) Event {
  enum Flag : std::uint8_t {
    kLarge = 1,    // the payload is in a PayloadStore
    kReplay = 2,   // it ran before, and that run's effects await lazy cancellation
    kWasHeld = 4,  // the throttle has held it once
    kUndone = 8,   // in the history: this run of it was rolled back

    kSavedBySaver = 16,  // in the history: a StateSaver can undo what it did to the private state
    kUntouched = 32,     // in the history: it did nothing to the private state
  };

  Key key;
  // Where the agent's record is.
  std::uint32_t slot = 0;
  std::uint8_t kind = 0;
  std::uint8_t flags = 0;
  std::uint16_t action = 0;
  std::uint64_t serial = 0;
  std::array<std::byte, 16> payload{};
};
static_assert(sizeof(Event) == 64);

// Holds the payloads that do not fit in their events.
class PayloadStore {
 public:
  [[gnu::always_inline]] void Attach(Event& event, Bytes payload) {
    if (payload.empty()) return;
    if (payload.size() == sizeof(std::uint64_t)) {
      std::memcpy(event.payload.data(), payload.data(), sizeof(std::uint64_t));
    } else {
      AttachAnySize(event, payload);
    }
  }

  // A small payload comes back with zeros after it.
  Bytes Of(const Event& event) const {
    return (event.flags & Event::kLarge) != 0 ? buffers_[IndexOf(event)].bytes() : event.payload;
  }

  void Release(const Event& event) {
    if ((event.flags & Event::kLarge) != 0) Recycle(IndexOf(event));
  }

 private:
  static constexpr std::size_t kLargestKept = 1024;

  [[gnu::noinline]] void AttachAnySize(Event& event, Bytes payload) {
    if (payload.size() <= event.payload.size()) {
      CopyBytes(event.payload.data(), payload);
      return;
    }
    if (free_.empty()) {
      free_.push_back(buffers_.size());
      buffers_.emplace_back();
    }
    buffers_[free_.back()].Append(payload);
    CopyBytes(event.payload.data(), BytesOf(free_.back()));
    event.flags |= Event::kLarge;
    free_.pop_back();
  }

  [[gnu::noinline]] void Recycle(std::size_t index) {
    Buffer& buffer = buffers_[index];
    if (buffer.size() > kLargestKept) buffer = Buffer();
    buffer.clear();
    free_.push_back(index);
  }

  static std::size_t IndexOf(const Event& event) {
    return LoadAs<std::size_t>(event.payload.data());
  }

  std::vector<Buffer> buffers_;
  std::vector<std::size_t> free_;
};

}  // namespace pdesmas::detail
