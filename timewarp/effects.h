#pragma once

#include <tsl/robin_map.h>

#include "timewarp/packet_list.h"

namespace pdesmas::detail {

// The effects of one cycle so far, as a list of packets. They are kept so that they can be
// cancelled, or compared with those of an earlier run of the cycle.
class Effects {
 public:
  [[gnu::always_inline]] void Add(const Packet& header, Bytes payload) {
    AppendPacket(list_, header, payload);
    ++count_;
    any_unposted_ |= !header.posted();
  }
  // A second write to the same item turns the first into a kVoid packet.
  void AddWrite(const Packet& header, Bytes payload) {
    if (Packet* earlier = Find(header)) earlier->type = PacketType::kVoid;
    Add(header, payload);
  }

  // The effect with the same identity as `like`, or null.
  Packet* Find(const Packet& like) {
    if (count_ > kFewEnoughToScan) return FindByIndex(like);
    for (Packet& packet : packets()) {
      if (packet.type == like.type && packet.identity() == like.identity()) return &packet;
    }
    return nullptr;
  }

  void clear() {
    if (indexed_ > 0) DropIndex();
    list_.clear();
    count_ = 0;
    any_unposted_ = false;
  }
  bool any_unposted() const { return any_unposted_; }
  Packets packets() { return Packets(list_); }
  Bytes bytes() const { return list_.bytes(); }

 private:
  static constexpr std::size_t kFewEnoughToScan = 16;

  struct IdentityHash {
    std::size_t operator()(const Packet::Identity& identity) const {
      return Mix(identity.what * kGoldenRatio + identity.which);
    }
  };

  Packet* FindByIndex(const Packet& like);
  void DropIndex();

  Buffer list_;
  std::size_t count_ = 0;
  bool any_unposted_ = false;
  // Offsets into list_, built only for cycles with many effects.
  tsl::robin_map<Packet::Identity, std::size_t, IdentityHash> index_;
  std::size_t indexed_ = 0;
};

}  // namespace pdesmas::detail
