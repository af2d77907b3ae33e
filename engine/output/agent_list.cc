#include "engine/output/agent_list.h"

#include <algorithm>
#include <deque>
#include <queue>

#include "alp/agents/agent_table.h"
#include "core/os/file.h"

namespace pdesmas::detail {
namespace {

constexpr std::size_t kSpoolChunk = std::size_t{1} << 16;

AgentId IdOf(const std::byte* entry) { return EntryLayout::Head(entry).id; }

std::size_t SizeOfEntry(const Definition& definition, const std::byte* entry) {
  return RecordLayout(definition, definition.kinds.at(EntryLayout::Head(entry).address.kind))
      .entry_size;
}

Bytes EntryAt(const Definition& definition, const Buffer& entries, std::size_t start) {
  return entries.bytes().subspan(start, SizeOfEntry(definition, entries.data() + start));
}

std::vector<std::size_t> StartsOf(const Definition& definition, const Buffer& entries) {
  std::vector<std::size_t> starts;
  for (std::size_t at = 0; at < entries.size(); at += EntryAt(definition, entries, at).size())
    starts.push_back(at);
  return starts;
}

std::vector<std::size_t> StartsById(const Definition& definition, const Buffer& entries) {
  std::vector<std::size_t> starts = StartsOf(definition, entries);
  const auto id = [&](std::size_t at) { return IdOf(entries.data() + at); };
  std::ranges::sort(starts, {}, id);
  if (const auto twin = std::ranges::adjacent_find(starts, {}, id); twin != starts.end())
    RefuseSharedId(id(*twin));
  return starts;
}

// Reads the entries of one spooled file. It opens the file anew for each chunk, as there may be
// more files than a process can keep open.
class SpoolReader {
 public:
  SpoolReader(const Definition& definition, const std::string& path)
      : definition_(definition), path_(path), size_(File(path, File::Mode::kRead).size()) {}

  // Null at the end.
  const std::byte* Next() {
    if (offset_ == size_) return nullptr;
    const std::size_t size = SizeOfEntry(definition_, Load(sizeof(EntryHead)));
    const std::byte* entry = Load(size);
    offset_ += size;
    return entry;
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

  const Definition& definition_;
  const std::string& path_;
  std::uint64_t size_;
  std::uint64_t offset_ = 0;
  std::uint64_t chunk_offset_ = 0;
  Buffer chunk_;
};

}  // namespace

void Listing::Merge(const Listing& other) {
  entries.Append(other.entries.bytes());
  files.insert(files.end(), other.files.begin(), other.files.end());
}

void Listing::Spool(const Definition& definition, const std::string& path) {
  const Buffer taken = std::exchange(entries, {});
  const File file(path, File::Mode::kCreate);
  Buffer chunk;
  std::uint64_t size = 0;
  for (const std::size_t at : StartsById(definition, taken)) {
    chunk.Append(EntryAt(definition, taken, at));
    if (chunk.size() < kSpoolChunk && size + chunk.size() < taken.size()) continue;
    file.Write(size, chunk.bytes());
    size += chunk.size();
    chunk.clear();
  }
  files.push_back(path);
}

AgentList::AgentList(const Definition& definition, Listing listing)
    : listing_(std::move(listing)), starts_(StartsById(definition, listing_.entries)) {}

void AgentList::ForEach(const Definition& definition,
                        const std::function<void(const std::byte*)>& visit) const {
  std::deque<SpoolReader> readers;
  for (const std::string& file : listing_.files) readers.emplace_back(definition, file);
  auto start = starts_.begin();
  // A merge by id. The heap holds each source's next entry; the last source is the entries in
  // memory.
  using Front = std::tuple<AgentId, std::size_t, const std::byte*>;
  std::priority_queue<Front, std::vector<Front>, std::greater<>> fronts;
  const auto advance = [&](std::size_t source) {
    const std::byte* entry = source < readers.size()  ? readers[source].Next()
                             : start != starts_.end() ? listing_.entries.data() + *start++
                                                      : nullptr;
    if (entry != nullptr) fronts.emplace(IdOf(entry), source, entry);
  };
  for (std::size_t source = 0; source <= readers.size(); ++source) advance(source);
  while (!fronts.empty()) {
    const auto [id, source, entry] = fronts.top();
    fronts.pop();
    if (!fronts.empty() && std::get<AgentId>(fronts.top()) == id) RefuseSharedId(id);
    visit(entry);
    advance(source);
  }
}

void AgentList::RemoveFiles() const {
  std::error_code ignored;
  for (const std::string& file : listing_.files) std::filesystem::remove(file, ignored);
}

std::uint64_t Thin(const Definition& definition, Buffer& entries, std::size_t most) {
  std::vector<std::size_t> starts = StartsOf(definition, entries);
  if (starts.size() <= most) return ~std::uint64_t{0};
  const auto rank = [&](std::size_t at) { return ThinningRank(entries.data() + at); };
  std::ranges::nth_element(starts, starts.begin() + static_cast<std::ptrdiff_t>(most), {}, rank);
  const std::uint64_t limit = rank(starts[most]);
  Buffer kept;
  for (const std::size_t at : std::span(starts).first(most))
    kept.Append(EntryAt(definition, entries, at));
  entries = std::move(kept);
  return limit;
}

}  // namespace pdesmas::detail
