#pragma once

#include "component.h"

namespace pdesmas::parts {

// A random duration: `least`, plus an exponential draw whose mean is `spread`.
struct Duration {
  double least = 0;
  double spread = 0;

  double Draw(Random& random) const {
    return spread > 0 ? least + random.Exponential(spread) : least;
  }
};

// The functions below throw a ModelError for a number that is negative or not finite. A component's
// ports are `in` and `out` unless its comment says otherwise.

// Makes tokens at these intervals. It has no input.
Component Source(Duration interval);
// Discards tokens. It has no output.
Component Sink();
// Serves one token at a time, in order of arrival. Any number may wait.
Component Server(Duration service);
// Holds each token for an independently drawn time.
Component Delay(Duration time);
// Holds each token as a Delay does, then sends it to one of the inputs that `out` is connected to.
// `weights` gives their odds, in order of connection; without it they are equally likely.
Component Router(Duration time = {}, std::vector<double> weights = {});
// Joins the inputs in0, in1 and so on.
Component Merge(int inputs);
// Lets `slots` tokens out, and then one more for each token that arrives at the input `done`.
// Tokens from `done` go on to the output `left`. Up to `capacity` tokens wait; any more go to the
// output `full`.
Component Queue(std::int64_t capacity, std::int64_t slots = 1);

}  // namespace pdesmas::parts
