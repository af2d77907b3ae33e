#include "core/input/data_file.h"

#include <zlib.h>

#include <algorithm>
#include <system_error>
#include <utility>

#include "core/input/input_watch.h"
#include "core/input/text_file.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

void RefuseOtherArchives(std::string_view start) {
  using namespace std::string_view_literals;
  struct Format {
    std::size_t offset;
    std::string_view signature;
    const char* advice;
  };
  constexpr Format kFormats[] = {
      {0, "PK\3\4", "a zip archive or a workbook; unpack it, or save it as CSV"},
      {4, "1AY&SY", "compressed with bzip2; unpack it with bunzip2"},
      {1, "7zXZ\0"sv, "compressed with xz; unpack it with unxz"},
      {0, "\x28\xb5\x2f\xfd", "compressed with zstd; unpack it with unzstd"}};
  const auto has = [&](std::size_t offset, std::string_view signature) {
    return start.substr(std::min(offset, start.size())).starts_with(signature);
  };
  for (const auto& [offset, signature, advice] : kFormats) {
    if (has(offset, signature))
      throw InputError(std::string("this is not a text file, but ") + advice);
  }
  if (has(257, "ustar") && has(99, "\0"sv))
    throw InputError("this is not a text file, but a tar archive; unpack it");
}

// zlib passes on a file that is not compressed as it is.
class GzipBuffer final : public std::streambuf {
 public:
  explicit GzipBuffer(const std::string& path) : file_(gzopen(path.c_str(), "rbe"), gzclose) {
    if (!file_)
      throw InputError("cannot read " + Quoted(path) + ": " +
                       std::generic_category().message(errno));
  }

 private:
  std::streamsize xsgetn(char* to, std::streamsize most) override {
    const std::size_t count = gzfread(to, 1, static_cast<std::size_t>(most), file_.get());
    int error = Z_OK;
    gzerror(file_.get(), &error);
    if (error == Z_ERRNO)
      throw InputError("the file cannot be read any further: " +
                       std::generic_category().message(errno));
    if (error != Z_OK)
      throw InputError(error == Z_BUF_ERROR ? "the compressed file is cut off"
                                            : "the compressed file is damaged");
    if (std::exchange(at_start_, false)) RefuseOtherArchives({to, count});
    return static_cast<std::streamsize>(count);
  }

  std::unique_ptr<gzFile_s, int (*)(gzFile)> file_;
  bool at_start_ = true;
};

}  // namespace

DataFile::DataFile(const std::string& path) : std::istream(nullptr) {
  RequireRegularFile(path);
  buffer_ = std::make_unique<GzipBuffer>(path);
  rdbuf(buffer_.get());
  exceptions(badbit);  // so that the buffer's own errors come through
  InputWatch::NoteFile(path);
}

}  // namespace pdesmas::detail
