#include "core/os/memory_watch.h"

#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <optional>
#include <sstream>

#include "core/os/control_group.h"
#include "core/os/descriptor.h"

namespace pdesmas::detail {
namespace {

std::optional<std::uint64_t> ReadProcBytes(const char* path, const std::string& label) {
  std::ifstream file(path);
  file.imbue(std::locale::classic());
  std::uint64_t kibibytes = 0;
  for (std::string word; file >> word;) {
    if (word == label && file >> kibibytes) return kibibytes * 1024;
  }
  return std::nullopt;
}

}  // namespace

// Allocates nothing, since destructors call it when memory has run out.
std::uint64_t ResidentBytes() {
  const Descriptor file(open("/proc/self/statm", O_RDONLY | O_CLOEXEC));
  std::array<char, 64> text{};
  if (read(file.get(), text.data(), text.size() - 1) <= 0) return 0;
  const std::uint64_t resident = std::strtoull(&text[std::strcspn(text.data(), " ")], nullptr, 10);
  return resident * static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
}

// Not getrusage, whose figure can be that of the process that started this one.
std::uint64_t PeakResidentBytes() {
  return ReadProcBytes("/proc/self/status", "VmHWM:").value_or(0);
}

std::uint64_t UsableMemoryBytes() {
  const auto physical = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  const std::uint64_t available =
      ReadProcBytes("/proc/meminfo", "MemAvailable:").value_or(physical);
  return std::min(available + ResidentBytes(), ControlGroupMemory().value_or(UINT64_MAX));
}

std::string FormatBytes(std::uint64_t bytes) {
  auto number = static_cast<double>(bytes);
  const char* unit = "bytes";
  for (const char* larger : {"KiB", "MiB", "GiB", "TiB"}) {
    if (number < 1024) break;
    number /= 1024;
    unit = larger;
  }
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text.precision(4);
  text << number << ' ' << unit;
  return text.str();
}

// A fifth of the memory is held back, for reallocating large arrays and for the results at the end.
MemoryWatch::MemoryWatch(std::uint32_t ranks_on_this_host)
    : default_limit_(UsableMemoryBytes() / 5 * 4 / ranks_on_this_host) {}

void MemoryWatch::Trim() { malloc_trim(0); }

MemoryWatch::Claim::Claim(MemoryWatch& watch, std::uint64_t limit) : watch_(watch) {
  const std::scoped_lock lock(watch_.mutex_);
  own_ = watch_.claimants_.insert(watch_.claimants_.end(), {limit});
}

MemoryWatch::Claim::~Claim() {
  if (watch_.Resident() > own_->limit / 2) watch_.Trim();
  const std::scoped_lock lock(watch_.mutex_);
  watch_.claimants_.erase(own_);
}

bool MemoryWatch::Claim::MustGiveUp(std::uint64_t size, std::uint64_t resident) {
  const std::scoped_lock lock(watch_.mutex_);
  own_->size = size;
  return resident > own_->limit &&
         std::ranges::none_of(watch_.claimants_, [&](const Claimant& other) {
           return other.size > size && resident > other.limit;
         });
}

}  // namespace pdesmas::detail
