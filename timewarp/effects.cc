#include "timewarp/effects.h"

namespace pdesmas::detail {

void Effects::DropIndex() {
  index_ = {};
  indexed_ = 0;
}

Packet* Effects::FindByIndex(const Packet& like) {
  for (const Packet& packet : Packets(run_.data() + indexed_, run_.size() - indexed_)) {
    index_[SubjectOf(packet)] = indexed_;
    indexed_ += packet.stride();
  }
  const auto found = index_.find(SubjectOf(like));
  return found == index_.end() ? nullptr : reinterpret_cast<Packet*>(run_.data() + found->second);
}

}  // namespace pdesmas::detail
