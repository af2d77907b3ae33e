#include "api/graphs.h"

#include "api/detail/graph_source.h"
#include "core/edge_lists/edge_list.h"
#include "core/errors.h"

namespace pdesmas {

StartingGraph::StartingGraph(detail::GraphSource source)
    : source_(std::make_shared<const detail::GraphSource>(std::move(source))) {}

std::int64_t StartingGraph::size() const { return source_->size; }

AgentId StartingGraph::node(std::int64_t index) const {
  if (index < 0 || index >= size())
    throw ModelError("a graph of size " + std::to_string(size()) + " has no node at index " +
                     std::to_string(index));
  return source_->node(index);
}

void StartingGraph::ForEachLink(Random& random,
                                const std::function<void(AgentId, AgentId, double)>& link) const {
  ForEachLinkOfNetwork(random, false, false, link);
}

void StartingGraph::ForEachLinkOfNetwork(
    Random& random, bool directed, bool weighted,
    const std::function<void(AgentId, AgentId, double)>& link) const {
  if (weighted && !source_->doubt_about_weights.empty())
    throw InputError(source_->doubt_about_weights);
  source_->for_each_link(random, [&](const detail::GivenLink& given) {
    link(given.from, given.to, given.weight);
    if (directed && given.mutual) link(given.to, given.from, given.weight);
  });
}

StartingGraph ReadGraph(const std::string& path) {
  const auto list = std::make_shared<const detail::EdgeList>(path, true);
  return StartingGraph({list->size(), [list](std::int64_t index) { return list->node(index); },
                        [list](Random& /*random*/, const detail::GraphSource::Link& link) {
                          list->ForEachLink(link);
                        },
                        list->doubt_about_weights()});
}

void ReadEdgeList(
    const std::string& path,
    const std::function<void(const std::string& from, const std::string& to)>& visit) {
  detail::EdgeList(path, false).ForEachRow(visit);
}

}  // namespace pdesmas
