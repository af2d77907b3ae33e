#include "timewarp/effects.h"

namespace pdesmas::detail {

void Effects::DropIndex() {
  index_ = {};
  indexed_ = 0;
}

Packet* Effects::FindByIndex(const Packet& like) {
  for (const Packet& packet : Packets(list_.data() + indexed_, list_.size() - indexed_)) {
    index_[packet.identity()] = indexed_;
    indexed_ += packet.stride();
  }
  const auto found = index_.find(like.identity());
  return found == index_.end() ? nullptr : reinterpret_cast<Packet*>(list_.data() + found->second);
}

}  // namespace pdesmas::detail
