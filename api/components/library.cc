#include "api/components/library.h"

#include <algorithm>
#include <numeric>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::parts {
namespace {

void RequireAmounts(const char* part, const std::vector<double>& numbers) {
  for (const double number : numbers) {
    if (!(number >= 0 && std::isfinite(number)))
      throw ModelError(std::string("a ") + part + " takes numbers of 0 or more, not " +
                       detail::FormatNumber(number));
  }
}

// The behaviour of a Source. It sends each token one interval ahead, at the time of the token
// before.
class SourceBehaviour final : public Behaviour {
 public:
  explicit SourceBehaviour(Duration interval) : interval_(interval) {}
  Traits traits() const override { return {{}, {"out"}, true, true}; }
  void OnTimer(PartState& /*memory*/, Outlet& outlet) const override {
    const double interval = interval_.Draw(outlet.random());
    outlet.Send(0, {outlet.Now() + interval}, outlet.Now() + interval);
    outlet.SetTimer(interval);
  }
  Time EarliestOutput(const PartState& /*memory*/, Time time) const override {
    return time + interval_.least;
  }

 private:
  Duration interval_;
};

class SinkBehaviour final : public Behaviour {
 public:
  Traits traits() const override { return {{"in"}, {}}; }
  Time EarliestOutput(const PartState& /*memory*/, Time /*time*/) const override {
    return Time::Never();
  }
};

// The behaviour of a Server. A token's departure time is known when it arrives. Each service time
// is drawn one token early, which gives even an exponential server some lookahead.
class ServerBehaviour final : public Behaviour {
 public:
  explicit ServerBehaviour(Duration service) : service_(service) {}
  Traits traits() const override { return {{"in"}, {"out"}, true}; }
  PartState Start(Random& random) const override { return {{0, service_.Draw(random)}, {}}; }
  void OnToken(PartState& memory, std::size_t /*input*/, const Token& token,
               Outlet& outlet) const override {
    const Time departure = EarliestOutput(memory, outlet.Now());
    memory.numbers[kBusyUntil] = departure.value;
    memory.numbers[kNextService] = service_.Draw(outlet.random());
    outlet.Send(0, token, departure);
  }
  Time EarliestOutput(const PartState& memory, Time time) const override {
    return std::max(time, Time(memory.numbers[kBusyUntil])) + memory.numbers[kNextService];
  }

 private:
  static constexpr std::size_t kBusyUntil = 0;
  static constexpr std::size_t kNextService = 1;
  Duration service_;
};

// The behaviour of a Delay, a Router or a Merge.
class PassingBehaviour final : public Behaviour {
 public:
  PassingBehaviour(std::vector<std::string> inputs, Duration time, bool fans_out,
                   std::vector<double> weights = {})
      : traits_{std::move(inputs), {"out"}, time.spread == 0, false, fans_out},
        time_(time),
        thresholds_(std::move(weights)) {
    std::partial_sum(thresholds_.begin(), thresholds_.end(), thresholds_.begin());
  }
  Traits traits() const override { return traits_; }
  void OnToken(PartState& /*memory*/, std::size_t /*input*/, const Token& token,
               Outlet& outlet) const override {
    const std::size_t link = Choose(outlet.Links(0), outlet.random());
    outlet.Send(0, token, outlet.Now() + time_.Draw(outlet.random()), link);
  }
  Time EarliestOutput(const PartState& /*memory*/, Time time) const override {
    return time + time_.least;
  }

 private:
  std::size_t Choose(std::size_t links, Random& random) const {
    if (thresholds_.empty()) return links > 1 ? random.Below(links) : 0;
    if (thresholds_.size() != links)
      throw ModelError("a Router has " + detail::Counted(thresholds_.size(), "weight") + " and " +
                       detail::Counted(links, "link"));
    return static_cast<std::size_t>(std::upper_bound(thresholds_.begin(), thresholds_.end() - 1,
                                                     random.Uniform() * thresholds_.back()) -
                                    thresholds_.begin());
  }

  Traits traits_;
  Duration time_;
  std::vector<double> thresholds_;
};

// The behaviour of a Queue. `numbers[0]` of its state counts the free slots.
class QueueBehaviour final : public Behaviour {
 public:
  QueueBehaviour(std::size_t capacity, double slots) : capacity_(capacity), slots_(slots) {}
  Traits traits() const override { return {{"in", "done"}, {"out", "left", "full"}, true}; }
  PartState Start(Random& /*random*/) const override { return {{slots_}, {}}; }
  void OnToken(PartState& memory, std::size_t input, const Token& token,
               Outlet& outlet) const override {
    double& free_slots = memory.numbers[0];
    if (input == kDone) {
      ++free_slots;
      outlet.Send(kLeft, token, outlet.Now());
    } else if (free_slots == 0 && memory.tokens.size() == capacity_) {
      outlet.Send(kFull, token, outlet.Now());
    } else {
      memory.tokens.push_back(token);
    }
    if (free_slots == 0 || memory.tokens.empty()) return;
    --free_slots;
    outlet.Send(kOut, memory.tokens.front(), outlet.Now());
    memory.tokens.erase(memory.tokens.begin());
  }

 private:
  static constexpr std::size_t kDone = 1;
  static constexpr std::size_t kOut = 0;
  static constexpr std::size_t kLeft = 1;
  static constexpr std::size_t kFull = 2;
  std::size_t capacity_;
  double slots_;
};

}  // namespace

Component Source(Duration interval) {
  RequireAmounts("Source", {interval.least, interval.spread});
  if (interval.least + interval.spread == 0) throw ModelError("a Source needs an interval above 0");
  return Component(std::make_shared<SourceBehaviour>(interval));
}

Component Sink() { return Component(std::make_shared<SinkBehaviour>()); }

Component Server(Duration service) {
  RequireAmounts("Server", {service.least, service.spread});
  return Component(std::make_shared<ServerBehaviour>(service));
}

Component Delay(Duration time) {
  RequireAmounts("Delay", {time.least, time.spread});
  return Component(std::make_shared<PassingBehaviour>(std::vector<std::string>{"in"}, time, false));
}

Component Router(Duration time, std::vector<double> weights) {
  RequireAmounts("Router", {time.least, time.spread});
  RequireAmounts("Router", weights);
  if (!weights.empty() && std::ranges::max(weights) == 0)
    throw ModelError("a Router needs a weight above 0");
  return Component(std::make_shared<PassingBehaviour>(std::vector<std::string>{"in"}, time, true,
                                                      std::move(weights)));
}

Component Merge(int inputs) {
  RequireAmounts("Merge", {static_cast<double>(inputs)});
  std::vector<std::string> names;
  while (std::ssize(names) < inputs) names.push_back("in" + std::to_string(names.size()));
  return Component(std::make_shared<PassingBehaviour>(std::move(names), Duration(), false));
}

Component Queue(std::int64_t capacity, std::int64_t slots) {
  RequireAmounts("Queue", {static_cast<double>(capacity), static_cast<double>(slots)});
  return Component(std::make_shared<QueueBehaviour>(static_cast<std::size_t>(capacity),
                                                    static_cast<double>(slots)));
}

}  // namespace pdesmas::parts
