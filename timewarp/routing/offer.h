// Space-uncertain messages, after Gheri, Castellari and Quaglia, "Controlling Bias in Optimistic
// Simulations with Space Uncertain Events".
#pragma once

#include <array>
#include <vector>

#include "../../core/fields.h"
#include "../../core/math/random.h"

namespace pdesmas {

// One who may take an uncertain message, and how likely that is beside the others.
struct Candidate {
  AgentId id{};
  double weight = 1;
  PDESMAS_FIELDS(id, weight)
};

// All but the first give up reproducibility to spare rollbacks: a candidate that has run past the
// message's time passes it on.
enum class Routing : std::uint8_t {
  kUniform,
  kRinac,  // to any that has not had it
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

// What travels with an uncertain message.
struct Offer {
  // Throws a ModelError for no candidates, a repeated one, or a weight that is not positive.
  static Offer Draw(std::vector<Candidate> candidates, Random& random);

  // By id, and with weights whose mean is 1.
  std::vector<Candidate> candidates;
  // Those that have had it: first the one that was drawn, and last the one that has it now.
  std::vector<std::uint32_t> path;
  // The least density of those that have passed it on.
  double reference = HUGE_VAL;
  PDESMAS_FIELDS(candidates, path, reference)

  AgentId holder() const { return candidates.at(path.at(path.size() - 1)).id; }
};

}  // namespace detail
}  // namespace pdesmas
