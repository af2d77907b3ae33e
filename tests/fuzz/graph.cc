#include <cmath>
#include <optional>

#include "api/graphs.h"
#include "core/errors.h"
#include "tests/fuzz/input.h"

using namespace pdesmas;
using namespace pdesmas::detail;
using namespace pdesmas::testing;

namespace {

bool IsNodeOf(const StartingGraph& graph, AgentId id) {
  std::int64_t low = 0;
  for (std::int64_t high = graph.size() - 1; low < high;) {
    const std::int64_t middle = low + (high - low) / 2;
    if (graph.node(middle) < id) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return graph.node(low) == id;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::byte* data, std::size_t size) {
  const InputFile file({data, size});
  Try<InputError>([&] {
    ReadEdgeList(file.path(), [](const std::string& from, const std::string& to) {
      if (from.empty() || to.empty()) std::abort();
    });
  });
  std::optional<StartingGraph> graph;
  Try<InputError>([&] { graph = ReadGraph(file.path()); });
  if (!graph) return 0;
  // ReadGraph has checked the whole file, so this must not throw.
  Random random(OriginKey(1));
  graph->ForEachLink(random, [&](AgentId from, AgentId to, double weight) {
    if (from == to || !IsNodeOf(*graph, from) || !IsNodeOf(*graph, to) || !std::isfinite(weight))
      std::abort();
  });
  return 0;
}
