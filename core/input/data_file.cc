#include "core/input/data_file.h"

#include <zlib.h>

#include <algorithm>
#include <system_error>
#include <utility>
#include <vector>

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

// Passes on a file that is not compressed as it is. zlib's gzread would do that too, but stops in
// silence at anything that follows the compressed data.
class GzipBuffer final : public std::streambuf {
 public:
  explicit GzipBuffer(const std::string& path) : file_(OpenInput(path, UINT64_MAX)) {
    constexpr int kGzipOnly = 16;
    if (inflateInit2(&stream_, kGzipOnly + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  GzipBuffer(const GzipBuffer&) = delete;
  GzipBuffer& operator=(const GzipBuffer&) = delete;
  ~GzipBuffer() override { inflateEnd(&stream_); }

 private:
  static constexpr std::string_view kSignature = "\x1f\x8b";

  std::streamsize xsgetn(char* to, std::streamsize most) override {
    if (at_start_) compressed_ = Fill() && unread().starts_with(kSignature);
    stream_.next_out = reinterpret_cast<Bytef*>(to);
    stream_.avail_out = static_cast<uInt>(most);
    while (stream_.avail_out > 0 && Fill()) compressed_ ? Inflate() : Copy();
    if (stream_.avail_out > 0 && in_member_) throw InputError("the compressed file is cut off");
    const std::size_t count = static_cast<std::size_t>(most) - stream_.avail_out;
    if (std::exchange(at_start_, false)) RefuseOtherArchives({to, count});
    return static_cast<std::streamsize>(count);
  }

  std::string_view unread() const {
    return {reinterpret_cast<const char*>(stream_.next_in), stream_.avail_in};
  }
  void Skip(std::size_t count) {
    stream_.next_in += count;
    stream_.avail_in -= static_cast<uInt>(count);
  }
  // False at the end of the file.
  bool Fill() {
    if (stream_.avail_in > 0) return true;
    if (file_.read(input_.data(), std::ssize(input_)).bad())
      throw InputError("the file cannot be read any further: " +
                       std::generic_category().message(errno));
    stream_.next_in = reinterpret_cast<Bytef*>(input_.data());
    stream_.avail_in = static_cast<uInt>(file_.gcount());
    return stream_.avail_in > 0;
  }

  void Copy() {
    const uInt count = std::min(stream_.avail_in, stream_.avail_out);
    stream_.next_out = std::copy_n(stream_.next_in, count, stream_.next_out);
    stream_.avail_out -= count;
    Skip(count);
  }

  // Zeros may pad the file, also between two members.
  void Inflate() {
    if (!in_member_ && unread()[0] == 0) return Skip(1);
    if (!in_member_ && unread()[0] != kSignature[0])
      throw InputError(
          "something that is not compressed follows the compressed data, as after >>; unpack the "
          "file, and add that part again");
    const int status = inflate(&stream_, Z_NO_FLUSH);
    in_member_ = status == Z_OK;
    if (!in_member_ && (status != Z_STREAM_END || inflateReset(&stream_) != Z_OK))
      throw InputError("the compressed file is damaged");
  }

  std::ifstream file_;
  std::vector<char> input_ = std::vector<char>(std::size_t{1} << 16);
  z_stream stream_{};
  bool at_start_ = true;
  bool compressed_ = false;
  bool in_member_ = false;
};

}  // namespace

DataFile::DataFile(const std::string& path) : std::istream(nullptr) {
  buffer_ = std::make_unique<GzipBuffer>(path);
  rdbuf(buffer_.get());
  exceptions(badbit);  // so that the buffer's own errors come through
  InputWatch::NoteFile(path);
}

}  // namespace pdesmas::detail
