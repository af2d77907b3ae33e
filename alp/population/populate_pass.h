#pragma once

#include <map>

#include "alp/population/bit_set.h"
#include "api/detail/ports.h"
#include "core/serial/digest.h"

namespace pdesmas::detail {

// What every call of a model's Populate must do alike: number the starting agents, and know which
// sites are taken in the grids that have one agent to a site.
class PopulatePass : public StartPort {
 public:
  PopulatePass(const Definition& model, std::uint64_t seed) : StartPort(model, OriginKey(seed)) {}

  void SetNextId(std::int64_t id) override;
  Site3 RandomEmptySite(StoreId grid) override;

 protected:
  // Returns the agent's id.
  AgentId Admit(const Newborn& newborn);
  // Whether the numbering has gone back, so that two agents may have one id.
  bool ids_may_repeat() const { return ids_may_repeat_; }

  // Takes in a call and its arguments. After the first calls only a sample is hashed.
  template <class T>
  void Note(const T& argument, Bytes value = {}) {
    constexpr std::uint64_t kAllUpTo = 1024;
    constexpr std::uint64_t kOneIn = 61;
    ++calls_;
    if (calls_ > kAllUpTo && calls_ % kOneIn != 0) return;
    calls_digest_.Add(0, calls_, Encoded(argument).bytes());
    calls_digest_.Add(1, calls_, value);
  }
  // Of the calls so far, by which to tell that two passes differ.
  std::uint64_t fingerprint() const { return calls_digest_.low() + calls_; }

 private:
  std::uint64_t calls_ = 0;
  Digest calls_digest_;
  std::uint64_t next_id_ = 0;
  bool ids_may_repeat_ = false;
  // By grid: the indexes of the sites.
  std::map<StoreId, BitSet> taken_;
};

}  // namespace pdesmas::detail
