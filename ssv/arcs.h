// How a network holds links. A link is two arcs, one in the list of each of its agents.
#pragma once

#include "../core/key.h"
#include "../core/memory/bytes.h"
#include "runs.h"

namespace pdesmas::detail {

// Names an arc within its agent's list: the id at its other end, and a flag if it is the head of a
// directed link. A list is in the order of these.
enum class ArcEnd : std::uint64_t {};

inline constexpr std::uint64_t kIncoming = std::uint64_t{1} << 63;

constexpr ArcEnd EndAt(AgentId other, bool incoming = false) {
  return ArcEnd{Raw(other) | (incoming ? kIncoming : 0)};
}

constexpr AgentId OtherAt(ArcEnd end) { return AgentId{Raw(end) & ~kIncoming}; }
constexpr bool IsIncoming(ArcEnd end) { return (Raw(end) & kIncoming) != 0; }

// An arc as it travels, and as checkpoints and digests take it: its ArcEnd, followed by the link's
// state.
class ArcLayout {
 public:
  constexpr explicit ArcLayout(std::size_t state_size)
      : state_size_(state_size), size_(sizeof(ArcEnd) + Padded(state_size, sizeof(ArcEnd))) {}

  constexpr std::size_t state_size() const { return state_size_; }
  constexpr std::size_t size() const { return size_; }
  static ArcEnd End(const std::byte* arc) { return LoadAs<ArcEnd>(arc); }
  static AgentId Other(const std::byte* arc) { return OtherAt(End(arc)); }
  static const std::byte* State(const std::byte* arc) { return arc + sizeof(ArcEnd); }

  // A null `state` gives zeros.
  void Fill(std::byte* arc, ArcEnd end, const std::byte* state) const {
    for (std::size_t at = 0; at < size_; at += sizeof end)
      CopyBytes(arc + at, BytesOf(at == 0 ? end : ArcEnd{}));
    if (state != nullptr) CopyBytes(arc + sizeof end, {state, state_size_});
  }

 private:
  std::size_t state_size_;
  std::size_t size_;
};

class Hub;
// Where in the columns a hub has the arc with this index. O(log arcs).
Slot PlaceInHub(const Hub& hub, std::size_t index);

// One agent's outgoing or incoming arcs, as columns, in the order of their ids.
struct Arcs {
  std::size_t PlaceOf(std::size_t index) const {
    return hub != nullptr ? PlaceInHub(*hub, index) : index;
  }
  AgentId IdOf(std::size_t index) const { return nodes->IdOf(ends[PlaceOf(index)]); }

  // The agents at their other ends, as slots of `nodes`. Those need hold only their ids.
  const Entries* nodes = nullptr;
  const Slot* ends = nullptr;
  const std::byte* states = nullptr;
  std::size_t count = 0;
  // Null if the arcs lie in a row.
  const Hub* hub = nullptr;
};

// A network's present arcs: a run for each slot of its roster, or if it is directed two.
struct ArcRuns {
  // A run with this order stands for a Hub.
  static constexpr std::uint32_t kHub = 31;

  const SlotRun& RunOf(std::uint64_t slot, bool incoming = false) const {
    return runs[slot * ways + (incoming ? 1 : 0)];
  }

  const Entries* nodes = nullptr;
  // The roster's dense ids, and the runs for each slot.
  std::uint64_t dense = 0;
  std::size_t ways = 1;
  const SlotRun* runs = nullptr;
  const Slot* ends = nullptr;
  const std::byte* states = nullptr;
};

// The start of the image of a write to a network. The arc follows.
struct ArcWrite {
  AgentId node;
  // 0 if the arc is removed. Its state is then zeros.
  std::uint64_t linked;

  static ArcWrite Of(Bytes image) { return LoadAs<ArcWrite>(image.data()); }
  static Bytes ArcOf(Bytes image) { return image.subspan(sizeof(ArcWrite)); }
  // Null if the arc is removed.
  static const std::byte* StateIn(Bytes image) {
    return Of(image).linked != 0 ? ArcLayout::State(ArcOf(image).data()) : nullptr;
  }
  // The name of the item. Its 63 bits need tell apart only the uncommitted writes of one cell.
  static std::uint64_t NameOf(AgentId node, ArcEnd end) {
    return Mix(Mix(Raw(node)) + Raw(end)) >> 1;
  }
};

}  // namespace pdesmas::detail
