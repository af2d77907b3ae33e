#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "api/detail/graph_source.h"
#include "api/graphs.h"
#include "core/errors.h"
#include "core/text.h"

namespace pdesmas {
namespace {

// So that the number of pairs fits in 63 bits.
constexpr std::int64_t kMostGeneratedNodes = std::int64_t{1} << 32;

void RequireOfGraph(bool holds, const char* generator, const std::string& need, double given) {
  if (!holds)
    throw InputError(generator + (" needs " + need) + ", not " + detail::FormatNumber(given));
}

std::uint64_t CheckedNodeCount(const char* generator, std::int64_t nodes) {
  RequireOfGraph(nodes >= 1 && nodes <= kMostGeneratedNodes, generator, "from 1 to 2^32 nodes",
                 static_cast<double>(nodes));
  return static_cast<std::uint64_t>(nodes);
}

// `generate(random, link)` calls `link` with the numbers of two nodes.
StartingGraph GeneratedGraph(std::uint64_t nodes, auto generate) {
  return StartingGraph({static_cast<std::int64_t>(nodes),
                        [](std::int64_t index) { return static_cast<AgentId>(index); },
                        [generate](Random& random, const detail::GraphSource::Link& link) {
                          generate(random, [&](std::uint64_t from, std::uint64_t to) {
                            link({AgentId{from}, AgentId{to}, 1, true});
                          });
                        }});
}

// Random bits that can be looked up by `index`, in any order, and so need not be stored.
std::uint64_t IndexedDraw(std::uint64_t salt, std::uint64_t index) {
  return detail::Mix(detail::Mix(index * detail::kGoldenRatio) + salt);
}

void LinkAllPairs(std::uint64_t nodes, auto link) {
  for (std::uint64_t from = 1; from < nodes; ++from) {
    for (std::uint64_t to = 0; to < from; ++to) link(from, to);
  }
}

// Batagelj and Brandes, "Efficient generation of large random networks": the number of pairs
// between one link and the next is geometric, so it can be drawn at once.
void LinkPairsByChance(std::uint64_t nodes, double chance, Random& random, auto link) {
  // -log(1 - chance), corrected for the rounding of 1 - chance.
  const double miss = 1 - chance;
  const double rate = miss == 1 ? chance : -PortableLog(miss) * chance / (1 - miss);
  for (std::uint64_t from = 1, to = 0;; ++to) {
    to += static_cast<std::uint64_t>(std::min(random.Exponential(1) / rate, 0x1p63));
    for (; to >= from && from < nodes; ++from) to -= from;
    if (from >= nodes) return;
    link(from, to);
  }
}

// Of each two nodes, only one may link to the other, so a node can rewire its links with no need to
// know those of others. It has one candidate at each distance round the ring.
void LinkRewiredRing(std::uint64_t nodes, std::uint64_t reach, double rewiring, Random& random,
                     auto link) {
  const std::uint64_t salt = random();
  const auto candidate_of = [&](std::uint64_t node, std::uint64_t distance) {
    const bool ahead = distance <= reach || IndexedDraw(salt, distance) % 2 == 0;
    const std::uint64_t other = node + (ahead ? distance : nodes - distance);
    return other - (other >= nodes ? nodes : 0);
  };
  for (std::uint64_t from = 0; from < nodes; ++from) {
    // Two nodes that are opposite each other have the same distance both ways.
    const std::uint64_t free = (nodes - (2 * from < nodes ? 0 : 1)) / 2 - reach;
    // By place among the free distances, which start as those beyond the reach. A link leaves its
    // own in place of the one that it takes, so that a later link may move there.
    std::map<std::uint64_t, std::uint64_t> vacated;
    for (std::uint64_t step = 1; step <= reach; ++step) {
      std::uint64_t distance = step;
      if (random.Chance(rewiring) && free > 0) {
        const std::uint64_t place = random.Below(free);
        std::swap(distance, vacated.try_emplace(place, reach + 1 + place).first->second);
      }
      link(from, candidate_of(from, distance));
    }
  }
}

// Sanders and Schulz, "Scalable Generation of Scale-free Graphs". To choose a node in proportion to
// its degree is to copy a random entry from the list of all links' ends. That list is not stored:
// an entry follows from its place, or is a copy of an earlier one that IndexedDraw finds again.
void LinkPreferentially(std::uint64_t nodes, std::uint64_t each, Random& random, auto link) {
  const std::uint64_t salt = random();
  // The list starts with `each` entries for each of the first nodes. Each later link adds two: the
  // new node, and the node that it chose.
  const std::uint64_t first_ends = each * (each + 1);
  const auto ends_before = [&](std::uint64_t node) {
    return first_ends + 2 * each * (node - each - 1);
  };
  const auto node_at = [&](std::uint64_t place) {
    while (place >= first_ends) {
      const std::uint64_t node = each + 1 + (place - first_ends) / (2 * each);
      if (place % 2 == 0) return node;
      place = static_cast<std::uint64_t>(
          __uint128_t{IndexedDraw(salt, place)} * ends_before(node) >> 64);
    }
    return place / each;
  };

  LinkAllPairs(each + 1, link);
  std::vector<std::uint64_t> chosen;
  for (std::uint64_t from = each + 1; from < nodes; ++from) {
    chosen.clear();
    const std::uint64_t earlier = ends_before(from);
    for (std::uint64_t i = 0; i < each; ++i) {
      std::uint64_t to = node_at(earlier + 2 * i + 1);
      // A repeat is drawn again. The list keeps the first draw, which alone can be found again.
      while (std::ranges::count(chosen, to) > 0) to = node_at(random.Below(earlier));
      link(from, chosen.emplace_back(to));
    }
  }
}

void LinkNeighbouringSites(std::uint64_t width, std::uint64_t height, bool torus, auto link) {
  // Around a side of 1 or 2, a link would join a site to itself or repeat another.
  const bool wrap_x = torus && width > 2;
  const bool wrap_y = torus && height > 2;
  for (std::uint64_t y = 0, node = 0; y < height; ++y) {
    for (std::uint64_t x = 0; x < width; ++x, ++node) {
      if (x + 1 < width || wrap_x) link(node, x + 1 < width ? node + 1 : node - x);
      if (y + 1 < height || wrap_y) link(node, y + 1 < height ? node + width : x);
    }
  }
}

}  // namespace

StartingGraph RandomGraph(std::int64_t nodes, double mean_degree) {
  const std::uint64_t count = CheckedNodeCount("RandomGraph", nodes);
  RequireOfGraph(mean_degree >= 0, "RandomGraph", "a mean degree of at least 0", mean_degree);
  const double chance = count > 1 ? mean_degree / static_cast<double>(count - 1) : 0;
  return GeneratedGraph(count, [=](Random& random, auto link) {
    if (chance >= 1) {
      LinkAllPairs(count, link);
    } else if (chance > 0) {
      LinkPairsByChance(count, chance, random, link);
    }
  });
}

StartingGraph SmallWorldGraph(std::int64_t nodes, int degree, double rewiring) {
  const std::uint64_t count = CheckedNodeCount("SmallWorldGraph", nodes);
  RequireOfGraph(degree >= 0 && degree % 2 == 0 && degree < nodes, "SmallWorldGraph",
                 "an even degree from 0 to " + std::to_string(nodes - 1), degree);
  RequireOfGraph(rewiring >= 0 && rewiring <= 1, "SmallWorldGraph",
                 "a probability of rewiring from 0 to 1", rewiring);
  return GeneratedGraph(count, [=](Random& random, auto link) {
    LinkRewiredRing(count, static_cast<std::uint64_t>(degree / 2), rewiring, random, link);
  });
}

StartingGraph ScaleFreeGraph(std::int64_t nodes, int links_each) {
  const std::uint64_t count = CheckedNodeCount("ScaleFreeGraph", nodes);
  RequireOfGraph(links_each >= 1, "ScaleFreeGraph", "at least 1 link for each node", links_each);
  RequireOfGraph(nodes > links_each, "ScaleFreeGraph",
                 "more nodes than the " + std::to_string(links_each) + " that each links to",
                 static_cast<double>(nodes));
  return GeneratedGraph(count, [=](Random& random, auto link) {
    LinkPreferentially(count, static_cast<std::uint64_t>(links_each), random, link);
  });
}

StartingGraph LatticeGraph(const Shape<Vector2i>& shape) {
  const int shorter = shape.size().minCoeff();
  RequireOfGraph(shorter >= 1, "LatticeGraph", "sides of at least 1", shorter);
  const auto width = static_cast<std::uint64_t>(shape.size().x());
  const auto height = static_cast<std::uint64_t>(shape.size().y());
  const bool torus = shape.geometry().torus;
  return GeneratedGraph(width * height, [=](Random& /*random*/, auto link) {
    LinkNeighbouringSites(width, height, torus, link);
  });
}

}  // namespace pdesmas
