#pragma once

#include <string>
#include <vector>

#include "../../core/fields.h"
#include "../../core/math/random.h"

namespace pdesmas::parts {

// What flows between components.
struct Token {
  Time born;
  double value = 0;
  PDESMAS_FIELDS(born, value)
};

// All that one component remembers. Its behaviour gives the numbers their meaning.
struct PartState {
  std::vector<double> numbers;
  std::vector<Token> tokens;
  PDESMAS_FIELDS(numbers, tokens)
};

// What a component can do in one cycle.
class Outlet {
 public:
  virtual ~Outlet() = default;
  virtual Time Now() const = 0;
  virtual Random& random() = 0;
  // How many inputs the output is connected to.
  virtual std::size_t Links(std::size_t output) const = 0;
  // It arrives at that time. What is sent to an output with no link is dropped.
  virtual void Send(std::size_t output, const Token& token, Time at, std::size_t link = 0) = 0;
  virtual void SetTimer(double delay) = 0;
};

// A kind of component that is not made of others. One constant object serves all of that kind.
class Behaviour {
 public:
  struct Traits {
    // Ports are numbered in this order.
    std::vector<std::string> inputs;
    std::vector<std::string> outputs;
    // Whether each token that it sends arrives no earlier than the last. Equal times are nudged
    // apart.
    bool keeps_order = false;
    // If so, OnTimer is first called at time 0.
    bool uses_timers = false;
    // Whether an output may be connected to several inputs.
    bool fans_out = false;
  };

  virtual ~Behaviour() = default;
  virtual Traits traits() const = 0;
  virtual PartState Start(Random& /*random*/) const { return {}; }
  virtual void OnToken(PartState& /*memory*/, std::size_t /*input*/, const Token& /*token*/,
                       Outlet& /*outlet*/) const {}
  virtual void OnTimer(PartState& /*memory*/, Outlet& /*outlet*/) const {}
  // Its lookahead: nothing that it sends from now on arrives before this, if its next cycle is not
  // before `time`. It must not fall as `time` rises.
  virtual Time EarliestOutput(const PartState& /*memory*/, Time time) const { return time; }
};

}  // namespace pdesmas::parts
