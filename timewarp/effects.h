#pragma once

#include <tsl/robin_map.h>

#include "timewarp/packet.h"

namespace pdesmas::detail {

// What one cycle has done so far. Nothing leaves the list until the cycle ends, so an attempt can
// be abandoned, and a replay can be compared with the run before it.
class Effects {
 public:
  [[gnu::always_inline]] void Add(const Packet& header, Bytes payload) {
    AppendPacket(run_, header, payload);
    ++count_;
  }
  // A second write to one item strikes out the first.
  void AddWrite(const Packet& header, Bytes payload) {
    if (Packet* earlier = Find(header)) earlier->type = PacketType::kVoid;
    Add(header, payload);
  }

  // The effect that is about the same thing as `like`: the same item, or the same key.
  Packet* Find(const Packet& like) {
    if (count_ > kFewEnoughToScan) return FindByIndex(like);
    for (Packet& packet : packets()) {
      if (SameSubject(packet, like)) return &packet;
    }
    return nullptr;
  }

  void clear() {
    if (indexed_ > 0) DropIndex();
    run_.clear();
    count_ = 0;
  }
  Packets packets() { return Packets(run_); }
  Bytes bytes() const { return run_.bytes(); }

 private:
  static constexpr std::size_t kFewEnoughToScan = 16;

  struct Subject {
    std::uint64_t what;
    std::uint64_t which;
    bool operator==(const Subject&) const = default;
  };
  struct SubjectHash {
    std::size_t operator()(const Subject& subject) const {
      return Mix(subject.what * kGoldenRatio + subject.which);
    }
  };

  static Subject SubjectOf(const Packet& packet) {
    const std::uint64_t what =
        std::uint64_t{packet.cell} << 32 | std::uint64_t{packet.channel} << 8 | Raw(packet.type);
    if (packet.type == PacketType::kEvent) return {what, packet.key.tie ^ Raw(packet.key.agent)};
    return {what, packet.target};
  }
  static bool SameSubject(const Packet& a, const Packet& b) {
    return a.type == b.type && SubjectOf(a) == SubjectOf(b);
  }

  Packet* FindByIndex(const Packet& like);
  void DropIndex();

  Buffer run_;
  std::size_t count_ = 0;
  // Offsets into run_, built only for cycles with many effects.
  tsl::robin_map<Subject, std::size_t, SubjectHash> index_;
  std::size_t indexed_ = 0;
};

}  // namespace pdesmas::detail
