// Rows of any content that workers add in any order, and that worker 0 reads in one order on every
// layout.
#pragma once

#include <map>

#include "core/fields.h"
#include "core/ids.h"
#include "engine/lists/spool.h"

namespace pdesmas::detail {

// Rows are sorted by their keys, and those with equal keys by their bytes.
struct RowKey {
  std::uint64_t first = 0;
  std::uint64_t second = 0;
  friend auto operator<=>(const RowKey&, const RowKey&) = default;
};

struct ListedRow {
  RowKey key;
  // Not aligned.
  Bytes bytes;
};

// A row is stored as its key, the number of its bytes, and those bytes.
struct RowFormat {
  static constexpr std::size_t kHeadSize = sizeof(RowKey) + sizeof(std::uint64_t);
  static ListedRow Read(const std::byte* record) {
    return {LoadAs<RowKey>(record),
            {record + kHeadSize, LoadAs<std::uint64_t>(record + sizeof(RowKey))}};
  }
  static std::size_t SizeOf(const std::byte* record) {
    return kHeadSize + Read(record).bytes.size();
  }
  static bool Before(const std::byte* a, const std::byte* b);
};

class RowList {
 public:
  void Add(RowKey key, Bytes bytes);
  void Merge(const RowList& other);
  bool empty() const { return rows_.empty() && files_.empty(); }
  std::size_t bytes_in_memory() const { return rows_.size(); }
  // Moves the rows in memory into a new file.
  void Spool(const std::string& path);

  PDESMAS_FIELDS(rows_, files_)

 private:
  friend class RowReader;

  Buffer rows_;
  std::vector<std::string> files_;
};

// Reads a list in order. The list must outlive it.
class RowReader {
 public:
  explicit RowReader(const RowList& list)
      : starts_(SortedStarts(RowFormat(), list.rows_)),
        merger_(RowFormat(), list.files_, list.rows_, starts_) {}
  RowReader(const RowReader&) = delete;
  RowReader& operator=(const RowReader&) = delete;

  // A row's bytes are valid until the next call.
  std::optional<ListedRow> Next() {
    const std::byte* record = merger_.Next();
    return record == nullptr ? std::nullopt : std::optional(RowFormat::Read(record));
  }

 private:
  std::vector<std::size_t> starts_;
  SpoolMerger<RowFormat> merger_;
};

// Batches store these numbers, so add new ones at the end.
enum class RowSubject : std::uint8_t { kPrivateState, kField, kLinks };

// The lists of a run, each named by its subject and, where there may be several, by its store.
class RowLists {
 public:
  RowList& Open(RowSubject subject, StoreId store = {}) { return lists_[{subject, store}]; }
  // Empty if no worker has opened it.
  const RowList& Find(RowSubject subject, StoreId store = {}) const;
  void Merge(const RowLists& other);
  // Spools each list that takes more than `above` bytes, to a path that starts with `prefix`.
  void Spool(const std::string& prefix, std::size_t above);

  PDESMAS_FIELDS(lists_)

 private:
  std::map<std::pair<RowSubject, StoreId>, RowList> lists_;
};

}  // namespace pdesmas::detail
