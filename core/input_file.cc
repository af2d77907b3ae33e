#include "core/input_file.h"

#include <cerrno>
#include <filesystem>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {

std::ifstream OpenInput(const std::string& path) {
  const auto refusal = [&](const std::string& reason) {
    return InputError("cannot read " + Quoted(path) + ": " + reason);
  };
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) {
    throw refusal(error ? error.message() : "it is not a regular file");
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) throw refusal(std::generic_category().message(errno));

  std::string start(3, ' ');
  file.read(start.data(), std::ssize(start));
  if (start.starts_with("\xff\xfe") || start.starts_with("\xfe\xff") ||
      start.find('\0') != std::string::npos) {
    throw refusal("it is UTF-16 or not text; save it as UTF-8");
  }
  file.clear();
  if (start != "\xef\xbb\xbf") file.seekg(0);
  return file;
}

}  // namespace pdesmas::detail
