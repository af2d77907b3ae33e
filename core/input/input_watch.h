#pragma once

#include <string>
#include <vector>

#include "../fields.h"

namespace pdesmas::detail {

// What came to light while a model was set up.
struct InputNotes {
  // Each once, in the order in which they were first read, by the paths that the model gave.
  std::vector<std::string> files;
  std::vector<std::string> warnings;
  PDESMAS_FIELDS(files, warnings)
};

// While it lives, it collects the notes of the readers that its thread calls. A model calls those
// as free functions, so nothing can be passed to them. With no watch, notes are dropped: each
// worker reads the files again, and must not repeat the warnings.
class InputWatch {
 public:
  InputWatch();
  InputWatch(const InputWatch&) = delete;
  InputWatch& operator=(const InputWatch&) = delete;
  ~InputWatch();

  InputNotes Take() { return std::move(notes_); }

  static void NoteFile(const std::string& path);
  static void Warn(const std::string& text);

 private:
  InputWatch* outer_;
  InputNotes notes_;
};

}  // namespace pdesmas::detail
