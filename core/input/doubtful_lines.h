#pragma once

#include <string>

#include "core/input/input_watch.h"
#include "core/text.h"

namespace pdesmas::detail {

// The lines of a file that could be read in two ways, for one message about them all.
struct DoubtfulLines {
  static constexpr const char* kSkipped =
      "this is skipped as a comment, but could be a row; if it is one, put quotes around its first "
      "cell";
  static constexpr const char* kEither =
      "this could be a comment or a row; put a space after the first character of a comment, or "
      "quotes around the first cell of a row";

  std::size_t first = 0;
  std::size_t count = 0;

  void Add(std::size_t line) {
    if (count++ == 0) first = line;
  }
  void Warn(const std::string& path, const std::string& doubt) const {
    if (count > 0) InputWatch::Warn(Describe(path, doubt));
  }
  std::string Describe(const std::string& path, const std::string& doubt) const {
    return path + ":" + std::to_string(first) + ": " + doubt +
           (count > 1 ? " (and " + Counted(count - 1, "more line") + ")" : "");
  }
};

}  // namespace pdesmas::detail
