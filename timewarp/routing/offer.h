// Space-uncertain messages, after Gheri, Castellari and Quaglia, "Controlling Bias in Optimistic
// Simulations with Space Uncertain Events".
#pragma once

#include <array>
#include <vector>

#include "../../core/fields.h"
#include "../../core/math/random.h"

namespace pdesmas {

// An agent that may take an uncertain message. `weight` is its relative chance of being drawn.
struct Candidate {
  AgentId id{};
  double weight = 1;
  PDESMAS_FIELDS(id, weight)
};

// How an uncertain message finds its receiver. kUniform keeps the candidate that was drawn. The
// others give up reproducibility to avoid rollbacks: a candidate that has run past the message's
// time forwards it.
enum class Routing : std::uint8_t {
  kUniform,
  kRinac,  // to any candidate that has not had it
  kBcdr,   // to the one that has taken the fewest, while the bias stays within `emax`
};

struct RoutingOptions {
  Routing routing = Routing::kUniform;
  // How far apart BC-DR lets the candidates' densities get, within each `interval` of time.
  double emax = 2;
  double interval = 100;
};

namespace detail {

inline constexpr std::array<const char*, 3> kRoutingNames = {"uniform", "rinac", "bcdr"};

// Throws a ModelError for a bound or an interval that is not positive.
RoutingOptions Checked(const RoutingOptions& options);

// The routing state that travels with an uncertain message.
struct Offer {
  // Throws a ModelError for no candidates, a repeated one, or a weight that is not positive.
  static Offer Draw(std::vector<Candidate> candidates, Random& random);

  // Sorted by id, with the weights scaled to a mean of 1.
  std::vector<Candidate> candidates;
  // The indexes of the candidates that have had the message, from the one that was drawn to the one
  // that holds it now.
  std::vector<std::uint32_t> path;
  // The least density of the candidates that have forwarded the message.
  double reference = HUGE_VAL;
  PDESMAS_FIELDS(candidates, path, reference)

  AgentId holder() const { return candidates.at(path.at(path.size() - 1)).id; }
};

}  // namespace detail
}  // namespace pdesmas
