// Networks to start a model from. They stream their links, and give the same ones for the same
// random stream, so each worker can go through all of them and keep its own.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

#include "../core/ids.h"
#include "../core/math/random.h"
#include "types/shape.h"

namespace pdesmas {

namespace detail {
struct GraphSource;
}

// Immutable and cheap to copy. Several threads may use one at once.
class StartingGraph {
 public:
  explicit StartingGraph(detail::GraphSource source);

  // The number of nodes.
  std::int64_t size() const;
  // Ids rise with the index.
  AgentId node(std::int64_t index) const;
  // Calls link(from, to, weight) for each link. The weight is 1 unless a file gives one.
  void ForEachLink(Random& random, const std::function<void(AgentId, AgentId, double)>& link) const;

 private:
  friend class Start;
  // For a network. If it is directed, a link that the graph has as undirected comes both ways.
  void ForEachLinkOfNetwork(Random& random, bool directed, bool weighted,
                            const std::function<void(AgentId, AgentId, double)>& link) const;

  std::shared_ptr<const detail::GraphSource> source_;
};

// The generators number the nodes from 0. They give each linked pair once, and link no node to
// itself. A directed network gets each link both ways. Bad arguments are an InputError.

// Erdős and Rényi's G(n, p), with p = mean_degree / (nodes - 1), or 1 if that is less.
StartingGraph RandomGraph(std::int64_t nodes, double mean_degree);
// Watts and Strogatz's ring, in which each node has `degree` neighbours, an even number. Each link
// then has one end moved to a random node with the probability `rewiring`.
StartingGraph SmallWorldGraph(std::int64_t nodes, int degree, double rewiring);
// Barabási and Albert's preferential attachment. The first links_each + 1 nodes are all linked, and
// each later one links to `links_each` earlier ones.
StartingGraph ScaleFreeGraph(std::int64_t nodes, int links_each);
// Links each site, whose node is y * width + x, to its four neighbours.
StartingGraph LatticeGraph(const Shape<Vector2i>& shape);

// Reads an edge list or a Matrix Market file. If all names are whole numbers from 0 to 2^63 - 1
// they are the ids, and otherwise the nodes are numbered from 0 as they first appear. A row that
// links a node to itself only declares the node. ForEachLink reads the file again, and an error
// that `link` throws comes out as an InputError with the file and the line in front.
StartingGraph ReadGraph(const std::string& path);
// Takes the same files, and calls `visit` with the two names in each row, as they are written.
void ReadEdgeList(const std::string& path,
                  const std::function<void(const std::string& from, const std::string& to)>& visit);

}  // namespace pdesmas
