// The parts of a Definition that only the report uses.
#include "api/detail/definition.h"
#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {

void Definition::AddPlot(PlotSpec plot) {
  const std::string subject = "the plot " + Quoted(plot.title);
  if (plot.observables.empty()) throw ModelError(subject + " names no observable");
  for (const std::string& name : plot.observables) IndexOfObservable(name, subject);
  if (!plot.edges.empty() && plot.edges.size() != plot.observables.size() + 1)
    throw ModelError(subject + " needs one more edge than it has bins");
  plots.push_back(std::move(plot));
}

const DisplaySpec& Definition::display(StoreId id) const {
  static const DisplaySpec usual;
  const auto found = displays.find(id);
  return found == displays.end() ? usual : found->second;
}

}  // namespace pdesmas::detail
