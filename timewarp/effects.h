#pragma once

#include <tsl/robin_map.h>

#include "timewarp/packet.h"

namespace pdesmas::detail {

// Posting gives an event a serial. An effect of another type that needs no posting has this one.
inline constexpr std::uint64_t kPostedEarly = ~std::uint64_t{0};

// What one cycle has done so far, so that it can be cancelled, or compared with an earlier run.
class Effects {
 public:
  [[gnu::always_inline]] void Add(const Packet& header, Bytes payload) {
    AppendPacket(run_, header, payload);
    ++count_;
    any_unposted_ |= header.serial == 0;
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
    any_unposted_ = false;
  }
  bool any_unposted() const { return any_unposted_; }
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
  bool any_unposted_ = false;
  // Offsets into run_, built only for cycles with many effects.
  tsl::robin_map<Subject, std::size_t, SubjectHash> index_;
  std::size_t indexed_ = 0;
};

}  // namespace pdesmas::detail
