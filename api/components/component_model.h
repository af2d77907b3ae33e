#pragma once

#include "../model.h"
#include "flatten.h"

namespace pdesmas {

// The base of a model that is built from components. Each atomic component becomes an agent, and
// the model's lookahead is derived from theirs.
class ComponentModel : public Model {
 public:
  explicit ComponentModel(Parameters given);
  void Populate(Start& world) const final;

 protected:
  // Call this once, in the constructor.
  void Assemble(const Component& top);
  // The number of tokens that have arrived, and their mean age on arrival. Both cover every part
  // whose path is `part` or ends in it, such as "server" or "node3.server".
  Measure<double> Arrivals(const std::string& part);
  Measure<double> MeanAge(const std::string& part);

 private:
  struct State {
    parts::PartState memory;
    // For a component that keeps order: the arrival time that it last asked for, and the time that
    // was used after equal times were moved apart.
    Time last_asked{};
    Time last_output{-1};
    PDESMAS_FIELDS(memory, last_asked, last_output)
  };
  struct Delivery {
    std::uint32_t input = 0;
    parts::Token token;
    PDESMAS_FIELDS(input, token)
  };
  struct Meter {
    Tally tally;
    bool adds_age;
  };
  class Sender;

  Measure<double> AddMeter(const std::string& part, bool adds_age);
  void Deliver(State& state, const Delivery& delivery, Context& world) const;
  void OnTimer(State& state, Context& world) const;

  Kind<State> kind_;
  std::vector<detail::FlatNode> nodes_;
  std::vector<std::vector<Meter>> meters_;
};

}  // namespace pdesmas
