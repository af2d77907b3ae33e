#pragma once

#include <optional>
#include <string>

#include "core/input/parameters.h"

namespace pdesmas::detail {

// A C++ file that the user has named in place of a model, as FILE.cc or FILE.cc:NAME.
struct ModelSource {
  // Its text is the file's path.
  Given file;
  // Empty if the file's only model is meant.
  std::string model{};
  // Of the file, and of the file with its own headers and the user's flags. They are set in the
  // program that was compiled from it.
  std::string file_checksum{};
  std::string checksum{};
  // What `checksum` was when the resumed run began, if it must still be that.
  std::string required_checksum{};

  // Absolute, and the same however the file's folder was spelled.
  std::string Path() const;
  // What a config gives as its `model`.
  std::string InConfig() const;
};

std::optional<ModelSource> SourceNamedBy(const Given& model);

}  // namespace pdesmas::detail
