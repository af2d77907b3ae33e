#pragma once

#include <functional>

#include "core/fields.h"
#include "engine/checkpoint/block_file.h"

namespace pdesmas::detail {

// A checksummed copy of a result file that grows during the run. A resumed run uses it to restore
// the file as it was at a checkpoint. Each checkpoint appends only what is new.
class Transcript {
 public:
  // The sizes, at a checkpoint, of the transcript (`end`) and of the result file (`length`).
  struct Mark {
    std::uint64_t end = 0;
    std::uint64_t length = 0;
    PDESMAS_FIELDS(end, length)
  };

  // Passes the result file's contents up to the mark to `take`. Throws if that part is damaged.
  static void ReadBack(const std::filesystem::path& path, const Mark& mark,
                       const std::function<void(Bytes text)>& take);
  // Appends what `original` has gained since `mark`, syncs it to disk and returns the new mark.
  static Mark CatchUp(const std::filesystem::path& path, Mark mark, const File& original);
};

}  // namespace pdesmas::detail
