#pragma once

#include <string>

#include "core/input/input_watch.h"
#include "core/text.h"

namespace pdesmas::detail {

// The lines of a file that could be read in two ways, for one warning about them all.
struct DoubtfulLines {
  static constexpr const char* kSkipped =
      "this is skipped as a comment, but could be a row; if it is one, put quotes around its first "
      "cell";
  static constexpr const char* kKept =
      "this is read as a row, but could be a comment; if it is one, put a space after its first "
      "character";

  std::size_t first = 0;
  std::size_t count = 0;

  void Add(std::size_t line) {
    if (count++ == 0) first = line;
  }
  void Warn(const std::string& path, const std::string& doubt) const {
    if (count == 0) return;
    InputWatch::Warn(path + ":" + std::to_string(first) + ": " + doubt +
                     (count > 1 ? " (and " + Counted(count - 1, "more line") + ")" : ""));
  }
};

}  // namespace pdesmas::detail
