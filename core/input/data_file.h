#pragma once

#include <istream>
#include <memory>
#include <string>

namespace pdesmas::detail {

// A model's input file, to be read with `read`. If it is compressed with gzip, whatever its name,
// it is unpacked on the way. Every failure is an InputError.
class DataFile : public std::istream {
 public:
  explicit DataFile(const std::string& path);

 private:
  std::unique_ptr<std::streambuf> buffer_;
};

}  // namespace pdesmas::detail
