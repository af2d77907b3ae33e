#pragma once

#include <cstdint>
#include <fstream>
#include <string>

#include "core/errors.h"
#include "core/input/decoder.h"

namespace pdesmas::detail {

// Pipes are refused, because every rank and worker reads a file for itself.
void RequireRegularFile(const std::string& path);
// Throws an InputError that says why the file cannot be read, or is larger than `most_bytes`.
std::ifstream OpenInput(const std::string& path, std::uint64_t most_bytes);

// Calls `read`. An error that it throws comes out as an InputError with the file and the reader's
// line in front.
template <class Reader, class Read>
void NamingTheLine(const std::string& path, const Reader& reader, Read read) {
  try {
    read();
  } catch (const LimitError&) {
    throw;
  } catch (const std::runtime_error& error) {
    throw InputError(path + ":" + std::to_string(reader.line()) + ": " + error.what());
  }
}

// The one reader of users' text: it gives lines of UTF-8, whatever their line ends.
class TextLines {
 public:
  static constexpr std::size_t kLongestLine = std::size_t{16} << 20;

  explicit TextLines(std::istream& in) : decoder_(in) {}

  // False at the end. Throws an InputError if the input is not text; the caller adds the file and
  // line.
  bool Next(std::string& line);
  // The number of the line that was last read, or that could not be read.
  std::size_t number() const { return number_; }
  // Whether the line last read ends the file and has no line ending.
  bool cut_off() const { return cut_off_; }

 private:
  bool Refill();

  Decoder decoder_;
  std::string text_;
  std::size_t at_ = 0;
  std::size_t number_ = 0;
  bool after_return_ = false;
  bool cut_off_ = false;
};

}  // namespace pdesmas::detail
