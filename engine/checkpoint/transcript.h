#pragma once

#include <functional>
#include <string_view>

#include "core/fields.h"
#include "engine/checkpoint/block_file.h"

namespace pdesmas::detail {

// A copy of a result file that is written as the run goes, so that a resumed run can start it again
// from where a checkpoint left it. Each checkpoint appends only what is new.
class Transcript {
 public:
  // How far a checkpoint got: in the transcript, and in the result file.
  struct Mark {
    std::uint64_t end = 0;
    std::uint64_t length = 0;
    PDESMAS_FIELDS(end, length)
  };

  // Throws for damage up to the mark.
  static void ReadBack(const std::filesystem::path& path, const Mark& mark,
                       const std::function<void(Bytes text)>& take);
  // Returns once the copy is safe.
  static Mark CatchUp(const std::filesystem::path& path, Mark mark, const File& original);
};

}  // namespace pdesmas::detail
