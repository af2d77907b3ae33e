#pragma once

#include <map>
#include <optional>
#include <span>

#include "timewarp/routing/offer.h"

namespace pdesmas::detail {

// Reports one candidate's density to the workers of the other candidates.
struct Notice {
  std::vector<AgentId> candidates;
  std::uint64_t interval = 0;
  std::uint32_t index = 0;
  double density = 0;
  PDESMAS_FIELDS(candidates, interval, index, density)
};

// Routing statistics of one worker, or of several merged.
struct RoutingFigures {
  // Messages that were taken and not cancelled.
  std::uint64_t messages = 0;
  std::uint64_t forwards = 0;
  // Messages that a candidate had to take although it had run past their time, because the routing
  // found nobody to forward them to.
  std::uint64_t forced = 0;
  // Messages taken minus messages drawn, for each candidate in each set of candidates. The key is a
  // hash of the set and the candidate.
  std::map<std::uint64_t, std::int64_t> surplus;
  PDESMAS_FIELDS(messages, forwards, forced, surplus)

  void Merge(const RoutingFigures& other);
  // The fraction of the messages that would have to move for each candidate to have as many as were
  // drawn for it.
  double Bias() const;
};

// Decides, for one worker, whether an agent takes an uncertain message or forwards it to another
// candidate. It remembers each decision so that an anti-message can follow, and sends nothing
// itself.
class Derouter {
 public:
  // A message's arrival at one candidate. The serial number stays the same as it is forwarded.
  struct Visit {
    Time time;
    std::uint64_t serial;
    AgentId agent;
    auto operator<=>(const Visit&) const = default;
  };
  enum class Fate : std::uint8_t { kTaken, kForwarded, kAnnihilated };
  struct Decision {
    Fate fate;
    AgentId next{};
    std::optional<Notice> notice{};
  };

  explicit Derouter(const RoutingOptions& options) : options_(options) {}

  // `late` says that the holder has run past the message's time. If the message is to be forwarded,
  // `offer` is updated for the next candidate.
  Decision Decide(const Visit& visit, Offer& offer, bool late);
  // Handles an anti-message, and returns what became of its message. A message that has yet to
  // arrive is annihilated when it does.
  Decision Cancel(const Visit& visit);
  void ApplyNotice(const Notice& notice);
  void Collect(Time gvt);
  // Used in place of Decide when there is only one worker, where nothing is late or cancelled.
  void CountTaken() { ++figures_.messages; }

  const RoutingFigures& figures() const { return figures_; }
  // The candidates' densities in one interval, as far as this worker knows them.
  std::span<double> Densities(const std::vector<AgentId>& candidates, std::uint64_t interval);

 private:
  struct Record {
    Fate fate;
    AgentId next{};
    // Set if the message was taken here after being late at any candidate.
    std::optional<Offer> late_offer{};
    std::uint64_t interval = 0;
  };

  std::uint64_t IntervalOf(Time time) const;
  static std::optional<std::uint32_t> NextByRinac(const Visit& visit, const Offer& offer);
  std::optional<std::uint32_t> NextByDensity(Offer& offer, std::span<const double> densities) const;
  std::optional<Notice> Count(const Offer& offer, std::uint64_t interval, int sign);

  RoutingOptions options_;
  std::map<Visit, Record> records_;
  // For BC-DR, by interval and set of candidates: how many late messages each has taken, divided by
  // its weight.
  std::map<std::pair<std::uint64_t, std::vector<AgentId>>, std::vector<double>> densities_;
  std::uint64_t first_interval_ = 0;
  RoutingFigures figures_;
};

}  // namespace pdesmas::detail
