#include "engine/agent_list.h"

#include <algorithm>

#include "alp/agent_table.h"

namespace pdesmas::detail {
namespace {

Bytes EntryAt(const Definition& definition, const Buffer& entries, std::size_t start) {
  const KindSpec& kind = definition.kinds[EntryLayout::Head(entries.data() + start).address.kind];
  return entries.bytes().subspan(start, RecordLayout(definition, kind).entry_size);
}

std::vector<std::size_t> StartsOf(const Definition& definition, const Buffer& entries) {
  std::vector<std::size_t> starts;
  for (std::size_t at = 0; at < entries.size(); at += EntryAt(definition, entries, at).size())
    starts.push_back(at);
  return starts;
}

}  // namespace

AgentList::AgentList(const Definition& definition, Buffer entries)
    : entries_(std::move(entries)), starts_(StartsOf(definition, entries_)) {
  const auto id = [this](std::size_t at) { return EntryLayout::Head(entries_.data() + at).id; };
  std::ranges::sort(starts_, {}, id);
  if (const auto twin = std::ranges::adjacent_find(starts_, {}, id); twin != starts_.end()) {
    RefuseSharedId(id(*twin));
  }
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
