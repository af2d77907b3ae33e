#include "timewarp/routing/offer.h"

#include <algorithm>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {

RoutingOptions Checked(const RoutingOptions& options) {
  if (!(options.emax > 0 && options.interval > 0))
    throw ModelError("a routing's emax and interval must be above 0");
  return options;
}

Offer Offer::Draw(std::vector<Candidate> candidates, Random& random) {
  if (candidates.empty()) throw ModelError("SendToAny needs at least one candidate");
  std::ranges::sort(candidates, {}, &Candidate::id);
  if (const auto twin = std::ranges::adjacent_find(candidates, {}, &Candidate::id);
      twin != candidates.end()) {
    throw ModelError("agent " + std::to_string(Raw(twin->id)) + " is a candidate twice");
  }
  double total = 0;
  for (const auto& [id, weight] : candidates) {
    if (!(weight > 0 && weight <= 1e300))
      throw ModelError("the weight of candidate " + std::to_string(Raw(id)) +
                       " must be above 0 and finite, not " + FormatNumber(weight));
    total += weight;
  }
  std::uint32_t drawn = 0;
  for (double left = random.Uniform() * total;
       drawn + 1 < candidates.size() && (left -= candidates[drawn].weight) >= 0;)
    ++drawn;
  for (Candidate& candidate : candidates)
    candidate.weight = candidate.weight / total * static_cast<double>(candidates.size());
  return {std::move(candidates), {drawn}};
}

}  // namespace pdesmas::detail
