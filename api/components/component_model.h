#pragma once

#include "../model.h"
#include "flatten.h"

namespace pdesmas {

// The base of a model that is one component. Each part of it becomes an agent, and the lookahead of
// the whole is derived from theirs.
class ComponentModel : public Model {
 public:
  explicit ComponentModel(Parameters given);
  void Populate(Start& world) const final;

 protected:
  // Once, in the constructor.
  void Assemble(const Component& top);
  // Over the parts of that name, or whose path ends so, as in "server" or "node3.server": how many
  // tokens have arrived, and their mean time since birth as they did.
  Measure<double> Arrivals(const std::string& part);
  Measure<double> MeanAge(const std::string& part);

 private:
  struct State {
    parts::PartState memory;
    // If it keeps order: the time that it last sent for, and that time once nudged.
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
  void Ring(State& state, Context& world) const;

  Kind<State> kind_;
  std::vector<detail::FlatNode> nodes_;
  std::vector<std::vector<Meter>> meters_;
};

}  // namespace pdesmas
