#pragma once

#include <istream>
#include <memory>
#include <string>

struct UConverter;

namespace pdesmas::detail {

// Turns a file's bytes into UTF-8, through ICU. They may be in any Unicode encoding, and those that
// are not valid UTF-8 are taken for Windows-1252.
class Decoder {
 public:
  explicit Decoder(std::istream& in) : in_(in) {}

  // Replaces `text` by the next part. False at the end. Throws an InputError where the input is
  // damaged.
  bool Next(std::string& text);

 private:
  using Converter = std::unique_ptr<UConverter, void (*)(UConverter*)>;
  static Converter Open(const char* encoding);
  void Convert(std::string& text);

  std::istream& in_;
  Converter from_{nullptr, nullptr};
  std::string raw_;
  std::u16string units_;
  bool ended_ = false;
  bool damaged_ = false;
};

}  // namespace pdesmas::detail
