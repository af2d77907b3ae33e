#pragma once

#include "api/detail/ports.h"
#include "core/errors.h"

namespace pdesmas::detail {

// Numbers the starting agents.
class IdAssigner : public StartPort {
 public:
  explicit IdAssigner(std::uint64_t seed) : StartPort(OriginKey(seed)) {}

  void SetNextId(std::int64_t id) override {
    if (id < 0 || static_cast<std::uint64_t>(id) >= kFirstBornId) {
      throw InputError("the id " + std::to_string(id) + " is not from 0 to 2^62 - 1");
    }
    next_id_ = static_cast<std::uint64_t>(id);
    ids_given_ = true;
  }

 protected:
  AgentId TakeId() {
    if (next_id_ == kFirstBornId) throw InputError("the ids have run past 2^62 - 1");
    return AgentId{next_id_++};
  }
  bool ids_given() const { return ids_given_; }

 private:
  std::uint64_t next_id_ = 0;
  bool ids_given_ = false;
};

}  // namespace pdesmas::detail
