#pragma once

#include <string>
#include <vector>

#include "core/memory/bytes.h"

namespace pdesmas::detail {

struct NamedBytes {
  std::string name;
  Bytes bytes;
};

// Finds which regions of memory change, by comparing each with a copy from the last look.
class ChangeWatch {
 public:
  struct Watched : NamedBytes {
    Buffer copy{bytes};
    // The looks that have found a change, and the most bytes that one of them has found changed.
    std::size_t changes = 0;
    std::size_t most_changed = 0;
  };

  void Add(NamedBytes region) {
    size_ += region.bytes.size();
    watched_.push_back({std::move(region)});
  }
  void Look();
  // Looks at the first calls, and then at so few that it costs little.
  void LookNowAndThen();
  const std::vector<Watched>& watched() const { return watched_; }

 private:
  std::vector<Watched> watched_;
  std::size_t size_ = 0;
  std::size_t calls_ = 0;
};

}  // namespace pdesmas::detail
