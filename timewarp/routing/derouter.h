#pragma once

#include <map>
#include <optional>

#include "timewarp/routing/density_table.h"
#include "timewarp/routing/offer.h"

namespace pdesmas::detail {

// One candidate's density, for the workers that host the others.
struct Notice {
  std::vector<AgentId> candidates;
  std::uint64_t interval = 0;
  std::uint32_t index = 0;
  double density = 0;
  PDESMAS_FIELDS(candidates, interval, index, density)
};

// What routing has done on some workers.
struct RoutingFigures {
  // Taken and not cancelled.
  std::uint64_t messages = 0;
  std::uint64_t forwards = 0;
  // Taken by a candidate that was past their time, although the routing would rather not.
  std::uint64_t forced = 0;
  // For each candidate in each set, by a hash of the two: messages taken, less those drawn for it.
  std::map<std::uint64_t, std::int64_t> surplus;
  PDESMAS_FIELDS(messages, forwards, forced, surplus)

  void Merge(const RoutingFigures& other);
  // The share of the messages that would have to move for each candidate to have what was drawn
  // for it.
  double Bias() const;
};

// One worker's decisions on the uncertain messages that reach its agents. It sends nothing itself.
class Derouter {
 public:
  // A message at one candidate. The serial is the same along its path.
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

  // `late` says that the holder has run past the message. If it is forwarded, the offer is ready.
  Decision Decide(const Visit& visit, Offer& offer, bool late);
  // For an anti-message: what became of its message. If that is yet to come, it will annihilate.
  Decision Cancel(const Visit& visit);
  void Hear(const Notice& notice);
  void Collect(Time gvt);
  // On the only worker nothing is late or cancelled.
  void CountTaken() { ++figures_.messages; }

  const RoutingFigures& figures() const { return figures_; }
  // As this worker knows them.
  std::span<double> Densities(const std::vector<AgentId>& candidates, std::uint64_t interval);

 private:
  struct Record {
    Fate fate;
    AgentId next{};
    // Set if it was taken here after being late anywhere.
    std::optional<Offer> deviant{};
    std::uint64_t interval = 0;
  };

  std::uint64_t IntervalOf(Time time) const;
  static std::optional<std::uint32_t> NextByRinac(const Visit& visit, const Offer& offer);
  std::optional<std::uint32_t> NextByDensity(Offer& offer, std::span<const double> densities) const;
  std::optional<Notice> Count(const Offer& offer, std::uint64_t interval, int sign);

  RoutingOptions options_;
  std::map<Visit, Record> records_;
  std::map<std::vector<AgentId>, DensityTable> tables_;
  std::uint64_t first_interval_ = 0;
  RoutingFigures figures_;
};

}  // namespace pdesmas::detail
