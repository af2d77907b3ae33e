#include "core/input/checksum.h"

#include <xxhash.h>

#include <memory>

#include "core/os/file.h"
#include "core/text.h"

namespace pdesmas::detail {

std::optional<std::string> ChecksumOfFile(const std::string& path) {
  if (std::error_code ignored;
      !std::filesystem::is_regular_file(path, ignored) || access(path.c_str(), R_OK) != 0)
    return std::nullopt;
  const File file(path, File::Mode::kRead);
  const std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state(XXH3_createState(),
                                                                       XXH3_freeState);
  if (!state) throw std::bad_alloc();
  XXH3_128bits_reset(state.get());
  std::vector<std::byte> chunk(std::size_t{1} << 18);
  for (std::uint64_t done = 0, size = file.size(); done < size; done += chunk.size()) {
    chunk.resize(std::min<std::uint64_t>(chunk.size(), size - done));
    file.Read(done, chunk);
    XXH3_128bits_update(state.get(), chunk.data(), chunk.size());
  }
  const XXH128_hash_t hash = XXH3_128bits_digest(state.get());
  return Hexadecimal(hash.high64) + Hexadecimal(hash.low64);
}

}  // namespace pdesmas::detail
