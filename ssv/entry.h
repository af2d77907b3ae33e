#pragma once

#include <algorithm>

#include "../core/ids.h"
#include "../core/memory/bytes.h"
#include "geometry/geometry.h"

namespace pdesmas::detail {

// An entry is what others can read of an agent. This is its head, and its body follows: the
// position, in its own type, and then the public state. An entry has this form while it travels, in
// a write, an undo record or a list of results. Stores keep entries in columns; see entries.h.
struct alignas(kAlignment) EntryHead {
  AgentId id{};
  Address address;
};

// The sizes and offsets of the parts of one space's entries. All padding holds zeros.
class EntryLayout {
 public:
  constexpr EntryLayout() = default;
  constexpr EntryLayout(int dimensions, bool grid, std::size_t state_size)
      : dimensions_(static_cast<std::size_t>(dimensions)),
        grid_(grid),
        state_size_(state_size),
        state_in_body_(Padded(dimensions_ * coordinate_size(), AlignmentOf(state_size))) {}

  constexpr std::size_t dimensions() const { return dimensions_; }
  constexpr bool grid() const { return grid_; }
  constexpr std::size_t coordinate_size() const { return grid_ ? sizeof(int) : sizeof(double); }
  constexpr std::size_t state_size() const { return state_size_; }
  constexpr std::size_t state_in_body() const { return state_in_body_; }
  constexpr std::size_t state_offset() const { return sizeof(EntryHead) + state_in_body_; }
  constexpr std::size_t body_size() const { return state_in_body_ + state_size_; }
  constexpr std::size_t body_alignment() const {
    return std::max(dimensions_ > 0 ? coordinate_size() : 1, AlignmentOf(state_size_));
  }
  constexpr std::size_t size() const { return sizeof(EntryHead) + Padded(body_size()); }

  static const EntryHead& Head(const std::byte* entry) {
    return *reinterpret_cast<const EntryHead*>(entry);
  }
  static const std::byte* Body(const std::byte* entry) { return entry + sizeof(EntryHead); }
  static std::byte* Body(std::byte* entry) { return entry + sizeof(EntryHead); }

  double CoordinateAt(const std::byte* at) const {
    return grid_ ? LoadAs<int>(at) : LoadAs<double>(at);
  }
  Coordinates PositionIn(const std::byte* body) const {
    if (dimensions_ == 0) return {};
    return {CoordinateAt(body), CoordinateAt(body + coordinate_size()),
            dimensions_ == 3 ? CoordinateAt(body + 2 * coordinate_size()) : 0};
  }
  Coordinates Position(const std::byte* entry) const { return PositionIn(Body(entry)); }
  bool SameBodies(const std::byte* a, const std::byte* b) const {
    return SameBytes({a, body_size()}, {b, body_size()});
  }

  // Writes the head and the padding of an entry, and returns its body.
  std::byte* Start(std::byte* entry, EntryHead head) const {
    // Padding lies only within kAlignment of the state's start, or of the entry's end.
    std::memset(entry + size() - kAlignment, 0, kAlignment);
    std::memset(entry + state_offset() - kAlignment, 0, kAlignment);
    return Body(reinterpret_cast<std::byte*>(new (entry) EntryHead(head)));
  }
  void CopyBody(std::byte* to, const std::byte* body) const { CopyBytes(to, {body, body_size()}); }
  void SetPosition(std::byte* body, const Coordinates& position) const {
    const auto set = [&](std::size_t axis) {
      grid_ ? CopyBytes(body + axis * sizeof(int), BytesOf(static_cast<int>(position[axis])))
            : CopyBytes(body + axis * sizeof(double), BytesOf(position[axis]));
    };
    if (dimensions_ == 0) return;
    set(0);
    set(1);
    if (dimensions_ == 3) set(2);
  }
  void SetState(std::byte* body, const std::byte* state) const {
    CopyBytes(body + state_in_body_, {state, state_size_});
  }

  // Checkpoints and digests take a body as doubles and then the state, each padded.
  constexpr std::size_t saved_size() const { return saved_state() + Padded(state_size_); }
  void Save(const std::byte* body, Buffer& out) const {
    std::byte* const saved = out.Extend(saved_size());
    std::fill_n(saved, saved_size(), std::byte{0});
    for (std::size_t axis = 0; axis < dimensions_; ++axis)
      CopyBytes(saved + axis * sizeof(double),
                BytesOf(CoordinateAt(body + axis * coordinate_size())));
    CopyBytes(saved + saved_state(), {body + state_in_body_, state_size_});
  }
  Coordinates SavedPosition(Bytes saved) const {
    return EntryLayout(static_cast<int>(dimensions_), false, 0).PositionIn(saved.data());
  }
  const std::byte* SavedState(Bytes saved) const { return saved.data() + saved_state(); }

 private:
  // A type's size is a multiple of its alignment.
  static constexpr std::size_t AlignmentOf(std::size_t size) {
    return size == 0 ? 1 : std::min(size & -size, kAlignment);
  }
  constexpr std::size_t saved_state() const { return Padded(dimensions_ * sizeof(double)); }

  std::size_t dimensions_ = 0;
  bool grid_ = false;
  std::size_t state_size_ = 0;
  std::size_t state_in_body_ = 0;
};

}  // namespace pdesmas::detail
