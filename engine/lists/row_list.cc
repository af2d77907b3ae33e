#include "engine/lists/row_list.h"

namespace pdesmas::detail {

bool RowFormat::Before(const std::byte* a, const std::byte* b) {
  const ListedRow one = Read(a);
  const ListedRow other = Read(b);
  return one.key != other.key ? one.key < other.key
                              : std::ranges::lexicographical_compare(one.bytes, other.bytes);
}

void RowList::Add(RowKey key, Bytes bytes) {
  rows_.Append(BytesOf(key));
  rows_.Append(BytesOf(std::uint64_t{bytes.size()}));
  rows_.Append(bytes);
}

void RowList::Merge(const RowList& other) {
  rows_.Append(other.rows_.bytes());
  files_.insert(files_.end(), other.files_.begin(), other.files_.end());
}

void RowList::Spool(const std::string& path) {
  MoveToSpool(RowFormat(), rows_, SortedStarts(RowFormat(), rows_), path, files_);
}

const RowList& RowLists::Find(RowSubject subject, StoreId store) const {
  static const RowList none;
  const auto found = lists_.find({subject, store});
  return found == lists_.end() ? none : found->second;
}

void RowLists::Merge(const RowLists& other) {
  for (const auto& [name, list] : other.lists_) lists_[name].Merge(list);
}

void RowLists::Spool(const std::string& prefix, std::size_t above) {
  std::size_t number = 0;
  for (auto& [name, list] : lists_) {
    if (list.bytes_in_memory() > above) list.Spool(prefix + std::to_string(number++) + ".rows");
  }
}

}  // namespace pdesmas::detail
