#include "engine/output/frame.h"

#include "alp/population/committed_entries.h"
#include "clp/owned_values.h"
#include "engine/lists/agent_list.h"

namespace pdesmas::detail {
namespace {

constexpr std::uint64_t kNoLimit = ~std::uint64_t{0};

std::uint64_t HashedRank(AgentId id) { return Mix(Raw(id)); }
std::uint64_t RankById(AgentId id) { return Raw(id); }
std::uint64_t GreaterId(const Frame::Links::value_type& link) {
  return Raw(std::max(link.first, link.second));
}

// Drops the links that go beyond `limit`, and any that are too many. Returns an id beyond which no
// link could join the rest.
std::uint64_t ThinLinks(Frame::Links& links, std::uint64_t limit) {
  std::erase_if(links, [&](const auto& link) { return GreaterId(link) > limit; });
  std::ranges::sort(links, {}, [](const auto& link) { return std::pair(GreaterId(link), link); });
  if (links.size() < Frame::kMostLinks) return limit;
  links.resize(Frame::kMostLinks);
  return GreaterId(links.back());
}

// A network among agents with no position shows no link beyond the last of the frame's nodes.
std::uint64_t LimitOfLinks(const Definition& definition, StoreId network, std::uint64_t last_node) {
  return definition.store(definition.store(network).nodes).by_id() ? last_node : kNoLimit;
}

// Returns how many agents the spaces have. `entries` is left to be thinned.
template <RankOf kRankOf>
std::uint64_t TakeEntries(const WorkerState& worker, StoreType type, Time time, std::size_t most,
                          Buffer& entries) {
  std::uint64_t population = 0;
  std::uint64_t limit = kNoLimit;
  std::size_t added = 0;
  for (const StoreId space : DrawnStores(worker.definition, type)) {
    ForEachAgentAt(worker, space, time, [&](AgentRecord& agent) {
      ++population;
      if (kRankOf(agent.id) > limit) return;
      entries.Append(worker.agents.EntryOf(agent));
      if (++added % most == 0) limit = Thin(worker.definition, entries, most, kRankOf);
    });
  }
  return population;
}

Frame::Links TakeLinks(const Shard& network, Time time, std::uint64_t limit) {
  Frame::Links links;
  const auto consider = [&](AgentId from, const std::byte* arc) {
    if (GreaterId({from, ArcLayout::Other(arc)}) > limit) return;
    links.emplace_back(from, ArcLayout::Other(arc));
    if (links.size() == 2 * Frame::kMostLinks) limit = ThinLinks(links, limit);
  };
  for (const CellIndex cell : network.owned) {
    if (network.links().FirstIdOf(cell) <= limit)
      VisitLinksOfCells(network, Key::EndOf(time), {&cell, 1}, consider);
  }
  return links;
}

}  // namespace

void Frame::Merge(const Frame& other) {
  population += other.population;
  entries.Append(other.entries.bytes());
  for (const auto& [field, pixels] : other.fields) fields[field].Merge(pixels);
  node_population += other.node_population;
  nodes.Append(other.nodes.bytes());
  for (const auto& [network, more] : other.links)
    links[network].insert(links[network].end(), more.begin(), more.end());
}

void Frame::Thin(const Definition& definition) {
  detail::Thin(definition, entries, kMostAgents, HashedRank);
  const std::uint64_t last_node = detail::Thin(definition, nodes, kMostNodes, RankById);
  for (auto& [network, shown] : links)
    ThinLinks(shown, LimitOfLinks(definition, network, last_node));
}

std::vector<StoreId> DrawnStores(const Definition& definition, StoreType type) {
  const auto hidden = [&](StoreId store) { return definition.display(store).options.hidden; };
  std::vector<StoreId> drawn;
  for (std::size_t i = 0; i < definition.stores.size(); ++i) {
    const auto store = static_cast<StoreId>(i);
    const StoreSpec& spec = definition.store(store);
    if (spec.type != type || hidden(store)) continue;
    if (type == StoreType::kRoster && !spec.is_space()) continue;
    if (type != StoreType::kLinks || !hidden(spec.nodes)) drawn.push_back(store);
  }
  if (type == StoreType::kField) drawn.resize(std::min(drawn.size(), Frame::kMostFields));
  return drawn;
}

Frame TakeFrame(WorkerState& worker, Time time, double bits) {
  const Definition& definition = worker.definition;
  Frame frame;
  frame.population =
      TakeEntries<HashedRank>(worker, StoreType::kSpace, time, Frame::kMostAgents, frame.entries);
  frame.node_population =
      TakeEntries<RankById>(worker, StoreType::kRoster, time, Frame::kMostNodes, frame.nodes);
  const std::uint64_t last_node = Thin(definition, frame.nodes, Frame::kMostNodes, RankById);
  for (const StoreId network : DrawnStores(definition, StoreType::kLinks)) {
    frame.links[network] = TakeLinks(worker.clp.partition[network], time,
                                     LimitOfLinks(definition, network, last_node));
  }
  frame.Thin(definition);

  const std::vector<StoreId> fields = DrawnStores(definition, StoreType::kField);
  for (const StoreId field : fields) {
    frame.fields[field] = TakePixels(worker.clp.partition[field], definition.display(field), time,
                                     bits / static_cast<double>(fields.size()));
  }
  return frame;
}

}  // namespace pdesmas::detail
