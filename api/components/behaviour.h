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

// The state of one component. Its behaviour decides what the numbers mean.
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
  // The token arrives at time `at`. It is dropped if the output has no link.
  virtual void Send(std::size_t output, const Token& token, Time at, std::size_t link = 0) = 0;
  virtual void SetTimer(double delay) = 0;
};

// The logic of an atomic component: one that is not made of others. One constant object serves
// every component of its kind.
class Behaviour {
 public:
  struct Traits {
    // Ports are numbered in this order.
    std::vector<std::string> inputs;
    std::vector<std::string> outputs;
    // Whether each token that the component sends arrives no earlier than the one before. Equal
    // times are then moved apart by the least possible step.
    bool keeps_order = false;
    // If true, OnTimer is first called at time 0.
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
  // The component's lookahead: a lower bound on the arrival time of every token that it has yet to
  // send, given that its next cycle is not before `time`. The bound must not fall as `time` rises.
  virtual Time EarliestOutput(const PartState& /*memory*/, Time time) const { return time; }
};

}  // namespace pdesmas::parts
