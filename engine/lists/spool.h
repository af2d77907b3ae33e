// Sorted lists of records that are too long for one rank. Each worker sorts its records into a
// file, and worker 0 merges the files a chunk at a time.
//
// A Format tells one sort of record: `kHeadSize`, `SizeOf(record)`, which reads only that many
// bytes, and `Before(record, record)`.
#pragma once

#include <algorithm>
#include <deque>
#include <string>
#include <vector>

#include "core/memory/pages.h"
#include "core/os/file.h"

namespace pdesmas::detail {

inline constexpr std::size_t kSpoolChunk = std::size_t{1} << 16;

// Where each of some records that are laid end to end starts.
template <class Format>
std::vector<std::size_t> RecordStarts(const Format& format, const Buffer& records) {
  std::vector<std::size_t> starts;
  for (std::size_t at = 0; at < records.size(); at += format.SizeOf(records.data() + at))
    starts.push_back(at);
  return starts;
}

template <class Format>
std::vector<std::size_t> SortedStarts(const Format& format, const Buffer& records) {
  std::vector<std::size_t> starts = RecordStarts(format, records);
  std::ranges::sort(starts, [&](std::size_t a, std::size_t b) {
    return format.Before(records.data() + a, records.data() + b);
  });
  return starts;
}

// Moves the records, in the order of `starts`, into a new file, and adds its path to `files`. If it
// cannot be written, the records stay and no file is left.
template <class Format>
void MoveToSpool(const Format& format, Buffer& records, std::span<const std::size_t> starts,
                 const std::string& path, std::vector<std::string>& files) try {
  const File file(path, File::Mode::kCreate);
  Buffer chunk;
  std::uint64_t size = 0;
  for (const std::size_t at : starts) {
    chunk.Append(records.bytes().subspan(at, format.SizeOf(records.data() + at)));
    if (chunk.size() < kSpoolChunk && size + chunk.size() < records.size()) continue;
    file.Write(size, chunk.bytes());
    size += chunk.size();
    chunk.clear();
  }
  records = {};
  files.push_back(path);
} catch (const IoError&) {
  std::error_code ignored;
  std::filesystem::remove(path, ignored);
}

// Reads the records of one spooled file. It opens the file anew for each chunk, as there may be
// more files than a process can keep open.
class SpoolReader {
 public:
  explicit SpoolReader(const std::string& path)
      : path_(path), size_(File(path, File::Mode::kRead).size()) {}

  // Null at the end.
  template <class Format>
  const std::byte* Next(const Format& format) {
    if (offset_ == size_) return nullptr;
    const std::size_t size = format.SizeOf(Load(Format::kHeadSize));
    const std::byte* record = Load(size);
    offset_ += size;
    return record;
  }

 private:
  const std::byte* Load(std::size_t least) {
    if (offset_ + least > chunk_offset_ + chunk_.size()) {
      const std::size_t size = std::max<std::size_t>(least, std::min(kSpoolChunk, size_ - offset_));
      chunk_.clear();
      chunk_offset_ = offset_;
      File(path_, File::Mode::kRead).Read(offset_, {chunk_.Extend(size), size});
    }
    return chunk_.data() + (offset_ - chunk_offset_);
  }

  const std::string& path_;
  std::uint64_t size_;
  std::uint64_t offset_ = 0;
  std::uint64_t chunk_offset_ = 0;
  Buffer chunk_;
};

// Merges spooled files with the records in memory, whose `starts` are sorted. The arguments must
// outlive it.
template <class Format>
class SpoolMerger {
 public:
  SpoolMerger(Format format, const std::vector<std::string>& files, const Buffer& records,
              std::span<const std::size_t> starts)
      : format_(format), records_(records), starts_(starts) {
    for (const std::string& file : files) readers_.emplace_back(file);
    for (std::size_t source = 0; source <= readers_.size(); ++source) Advance(source);
  }

  // Null at the end. A record is valid until the next call.
  const std::byte* Next() {
    if (taken_) Advance(*std::exchange(taken_, std::nullopt));
    if (fronts_.empty()) return nullptr;
    std::ranges::pop_heap(fronts_, Later());
    const Front front = fronts_.back();
    fronts_.pop_back();
    taken_ = front.source;
    return front.record;
  }

 private:
  struct Front {
    const std::byte* record;
    std::size_t source;
  };

  auto Later() const {
    return [this](const Front& a, const Front& b) { return format_.Before(b.record, a.record); };
  }

  // The last source is the records in memory.
  void Advance(std::size_t source) {
    const std::byte* record =
        source < readers_.size() ? readers_[source].Next(format_) : NextInMemory();
    if (record == nullptr) return;
    fronts_.push_back({record, source});
    std::ranges::push_heap(fronts_, Later());
  }

  const std::byte* NextInMemory() {
    constexpr std::size_t kLead = 16;
    if (next_ + kLead < starts_.size()) Prefetch(records_.data() + starts_[next_ + kLead]);
    return next_ < starts_.size() ? records_.data() + starts_[next_++] : nullptr;
  }

  Format format_;
  const Buffer& records_;
  std::span<const std::size_t> starts_;
  std::size_t next_ = 0;
  std::deque<SpoolReader> readers_;
  // A heap of each source's next record.
  std::vector<Front> fronts_;
  std::optional<std::size_t> taken_;
};

}  // namespace pdesmas::detail
