#include "engine/lists/agent_list.h"

#include <algorithm>

#include "alp/agents/agent_table.h"
#include "engine/lists/spool.h"

namespace pdesmas::detail {
namespace {

AgentId IdOf(const std::byte* entry) { return EntryLayout::Head(entry).id; }

struct EntryFormat {
  static constexpr std::size_t kHeadSize = sizeof(EntryHead);
  std::size_t SizeOf(const std::byte* entry) const {
    return RecordLayout(definition, definition.kinds.at(EntryLayout::Head(entry).address.kind))
        .entry.size();
  }
  static bool Before(const std::byte* a, const std::byte* b) { return IdOf(a) < IdOf(b); }

  const Definition& definition;
};

std::vector<std::size_t> StartsById(const Definition& definition, const Buffer& entries) {
  std::vector<std::size_t> starts = SortedStarts(EntryFormat{definition}, entries);
  const auto id = [&](std::size_t at) { return IdOf(entries.data() + at); };
  if (const auto twin = std::ranges::adjacent_find(starts, {}, id); twin != starts.end())
    RefuseSharedId(id(*twin));
  return starts;
}

}  // namespace

void Listing::Merge(const Listing& other) {
  entries.Append(other.entries.bytes());
  files.insert(files.end(), other.files.begin(), other.files.end());
}

void Listing::Spool(const Definition& definition, const std::string& path) {
  MoveToSpool(EntryFormat{definition}, entries, StartsById(definition, entries), path, files);
}

AgentList::AgentList(const Definition& definition, Listing listing)
    : listing_(std::move(listing)), starts_(StartsById(definition, listing_.entries)) {}

void AgentList::ForEach(const Definition& definition,
                        const std::function<void(Bytes)>& visit) const {
  const EntryFormat format{definition};
  SpoolMerger merger(format, listing_.files, listing_.entries, starts_);
  std::optional<AgentId> last;
  while (const std::byte* entry = merger.Next()) {
    if (last == IdOf(entry)) RefuseSharedId(*last);
    last = IdOf(entry);
    visit({entry, format.SizeOf(entry)});
  }
}

void AgentList::RemoveFiles() const {
  std::error_code ignored;
  for (const std::string& file : listing_.files) std::filesystem::remove(file, ignored);
}

std::uint64_t Thin(const Definition& definition, Buffer& entries, std::size_t most,
                   RankOf rank_of) {
  const EntryFormat format{definition};
  std::vector<std::size_t> starts = RecordStarts(format, entries);
  if (starts.size() < most) return ~std::uint64_t{0};
  const auto rank = [&](std::size_t at) { return rank_of(IdOf(entries.data() + at)); };
  std::ranges::nth_element(starts, starts.begin() + static_cast<std::ptrdiff_t>(most - 1), {},
                           rank);
  const std::uint64_t limit = rank(starts[most - 1]);
  Buffer kept;
  for (const std::size_t at : std::span(starts).first(most))
    kept.Append(entries.bytes().subspan(at, format.SizeOf(entries.data() + at)));
  entries = std::move(kept);
  return limit;
}

}  // namespace pdesmas::detail
