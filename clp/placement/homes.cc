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

// Lists each link of the model's graph in both directions, sorted.
std::vector<IdPair> ArcsOf(const HomeAdvice& advice, std::uint64_t id_end) {
  std::vector<IdPair> arcs;
  advice.graph([&](AgentId from, AgentId to) {
    for (const std::uint64_t id : {Raw(from), Raw(to)}) {
      if (id >= id_end && id / kFirstBornId != 1)
        throw ModelError("PlaceByGraph links the id " + std::to_string(id) +
                         ", which no starting agent has");
    }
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
  Graph(const std::vector<IdPair>& arcs, const std::vector<AgentId>& vertices) {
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
    throw LimitError("METIS could not cut the model's graph; try --balancing off");
  return part_of;
}

}  // namespace

Homes::Homes(std::uint32_t workers, std::uint64_t id_end, const HomeAdvice& advice,
             const IdCells& cells, std::span<const IdPair> links)
    : workers_(workers),
      id_end_(id_end),
      cells_(cells),
      hint_(workers > 1 ? advice.hint : nullptr) {
  if (workers == 1 || hint_) return;
  if (advice.graph) {
    Cut(ArcsOf(advice, id_end));
  } else {
    CutNetworks(links);
  }
}

void Homes::Cut(const std::vector<IdPair>& arcs) {
  for (const auto& [from, to] : arcs) {
    if (linked_.empty() || linked_.back() != from) linked_.push_back(from);
  }
  // METIS complains on standard output if a part would be empty.
  if (linked_.size() < 4 * std::size_t{workers_}) linked_.clear();
  if (linked_.empty()) return;
  for (const idx_t part : CutGraph(Graph(arcs, linked_), workers_)) {
    parts_.push_back(WorkerId{static_cast<std::uint32_t>(part)});
    checksum_ = Mix(checksum_ + 1 + Raw(parts_.back()));
  }
}

// METIS cuts the graph of the cells, whose size is bounded. That is not worth its time if equal
// ranges cut few links, as in a lattice or a ring.
void Homes::CutNetworks(std::span<const IdPair> links) {
  constexpr std::size_t kLinksForOneThatMayBeCut = 50;
  std::vector<IdPair> arcs;
  std::size_t cut = 0;
  for (const auto& [from, to] : links) {
    const CellIndex a = cells_.Of(from);
    const CellIndex b = cells_.Of(to);
    if (a != b) arcs.insert(arcs.end(), {{AgentId{a}, AgentId{b}}, {AgentId{b}, AgentId{a}}});
    cut += OfCell(a) != OfCell(b) ? 1 : 0;
  }
  if (cut * kLinksForOneThatMayBeCut <= links.size()) return;
  std::ranges::sort(arcs);
  Cut(arcs);
  const std::vector<AgentId> linked_cells = std::exchange(linked_, {});
  std::vector<WorkerId> by_cell(cells_.count);
  for (CellIndex cell = 0; cell < cells_.count; ++cell) by_cell[cell] = OfCell(cell);
  for (std::size_t i = 0; i < linked_cells.size(); ++i) by_cell[Raw(linked_cells[i])] = parts_[i];
  by_cell_ = std::move(by_cell);
}

WorkerId Homes::OfCell(CellIndex cell) const {
  if (!by_cell_.empty()) return by_cell_[cell];
  const std::uint64_t first = cells_.FirstIdOf(cell);
  return first < cells_.dense_end ? Of(AgentId{first}) : WorkerId{cell % workers_};
}

WorkerId Homes::AlongLine(double fraction) const {
  return WorkerId{
      static_cast<std::uint32_t>(fraction > 0 ? std::min(fraction * workers_, workers_ - 1.0) : 0)};
}

WorkerId Homes::Of(AgentId id) const {
  if (workers_ == 1) return {};
  if (Raw(id) < id_end_ && in_equal_ranges())
    return AlongLine((static_cast<double>(Raw(id)) + 0.5) / static_cast<double>(id_end_));
  if (Raw(id) < id_end_ && hint_) return AlongLine(hint_(id));
  if (Raw(id) < id_end_ && !by_cell_.empty()) return by_cell_[cells_.Of(id)];
  const auto found = std::ranges::lower_bound(linked_, id);
  if (found != linked_.end() && *found == id)
    return parts_[static_cast<std::size_t>(found - linked_.begin())];
  return WorkerId{static_cast<std::uint32_t>(Raw(id) % workers_)};
}

}  // namespace pdesmas::detail
