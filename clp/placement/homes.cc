#include "clp/placement/homes.h"

#include <metis.h>

#include <algorithm>
#include <array>
#include <limits>
#include <string>

#include "core/errors.h"
#include "core/key.h"

namespace pdesmas::detail {
namespace {

using Arc = std::pair<AgentId, AgentId>;

// Lists each link of the model's graph in both directions, sorted.
std::vector<Arc> ArcsOf(const HomeAdvice& advice, std::uint64_t id_end) {
  std::vector<Arc> arcs;
  advice.graph([&](AgentId from, AgentId to) {
    if (const std::uint64_t id = Raw(std::max(from, to)); id >= id_end)
      throw ModelError("PlaceByGraph links the id " + std::to_string(id) +
                       ", which no starting agent has");
    if (arcs.size() + 2 > std::numeric_limits<idx_t>::max() / 2)
      throw LimitError("PlaceByGraph takes at most 500 million links; use PlaceByHint");
    if (from != to) arcs.insert(arcs.end(), {{from, to}, {to, from}});
  });
  std::ranges::sort(arcs);
  return arcs;
}

// A graph in the compressed sparse row form that METIS takes. METIS allows no edge twice, so a
// repeated link adds to the edge's weight.
struct Graph {
  Graph(const std::vector<Arc>& arcs, const std::vector<AgentId>& vertices) {
    for (std::size_t i = 0; i < arcs.size(); ++i) {
      if (i == 0 || arcs[i].first != arcs[i - 1].first) starts.push_back(size());
      if (i == 0 || arcs[i] != arcs[i - 1]) {
        neighbours.push_back(static_cast<idx_t>(std::ranges::lower_bound(vertices, arcs[i].second) -
                                                vertices.begin()));
        weights.push_back(0);
      }
      ++weights.back();
    }
    starts.push_back(size());
  }
  idx_t size() const { return static_cast<idx_t>(neighbours.size()); }

  std::vector<idx_t> starts;
  std::vector<idx_t> neighbours;
  std::vector<idx_t> weights;
};

// METIS uses the C library's global random generator, and reseeds it.
std::vector<idx_t> CutGraph(Graph graph, std::uint32_t workers) {
  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_SEED] = 1;
  auto vertices = static_cast<idx_t>(graph.starts.size() - 1);
  auto parts = static_cast<idx_t>(workers);
  idx_t constraints = 1;
  idx_t cut = 0;
  std::vector<idx_t> part_of(graph.starts.size() - 1);
  if (METIS_PartGraphRecursive(&vertices, &constraints, graph.starts.data(),
                               graph.neighbours.data(), nullptr, nullptr, graph.weights.data(),
                               &parts, nullptr, nullptr, options.data(), &cut,
                               part_of.data()) != METIS_OK)
    throw LimitError("METIS could not cut the graph of PlaceByGraph; try --balancing off");
  return part_of;
}

}  // namespace

Homes::Homes(std::uint32_t workers, std::uint64_t id_end, const HomeAdvice& advice)
    : workers_(workers), id_end_(id_end), hint_(workers > 1 ? advice.hint : nullptr) {
  if (workers == 1 || !advice.graph) return;
  const std::vector<Arc> arcs = ArcsOf(advice, id_end);
  for (const auto& [from, to] : arcs) {
    if (linked_.empty() || linked_.back() != from) linked_.push_back(from);
  }
  // METIS complains on standard output if a part would be empty.
  if (linked_.size() < 4 * std::size_t{workers}) linked_.clear();
  if (linked_.empty()) return;
  for (const idx_t part : CutGraph(Graph(arcs, linked_), workers)) {
    parts_.push_back(WorkerId{static_cast<std::uint32_t>(part)});
    checksum_ = Mix(checksum_ + 1 + Raw(parts_.back()));
  }
}

WorkerId Homes::AlongLine(double fraction) const {
  return WorkerId{
      static_cast<std::uint32_t>(fraction > 0 ? std::min(fraction * workers_, workers_ - 1.0) : 0)};
}

WorkerId Homes::Of(AgentId id) const {
  if (Raw(id) < id_end_ && in_equal_ranges())
    return AlongLine((static_cast<double>(Raw(id)) + 0.5) / static_cast<double>(id_end_));
  if (Raw(id) < id_end_ && hint_) return AlongLine(hint_(id));
  const auto found = std::ranges::lower_bound(linked_, id);
  if (found != linked_.end() && *found == id)
    return parts_[static_cast<std::size_t>(found - linked_.begin())];
  return WorkerId{static_cast<std::uint32_t>(Raw(id) % workers_)};
}

}  // namespace pdesmas::detail
