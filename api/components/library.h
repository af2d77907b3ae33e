#pragma once

#include "component.h"

namespace pdesmas::parts {

// A time of `least`, plus an exponential one with the mean `spread`.
struct Duration {
  double least = 0;
  double spread = 0;

  double Draw(Random& random) const {
    return spread > 0 ? least + random.Exponential(spread) : least;
  }
};

// Each throws a ModelError for a number that is negative or not finite. Its ports are `in` and
// `out` unless it says otherwise.

// Makes tokens at these intervals. It has no input.
Component Source(Duration interval);
// It has no output.
Component Sink();
// Serves one token at a time, in order of arrival. Any number may wait.
Component Server(Duration service);
// Holds each token for a time of its own.
Component Delay(Duration time);
// The same, and then sends it to one of the inputs that `out` is connected to, drawn by these
// weights in the order of connection, or else evenly.
Component Router(Duration time = {}, std::vector<double> weights = {});
// Joins the inputs in0, in1 and so on.
Component Merge(int inputs);
// Lets `slots` tokens out, and one more for each that arrives at `done`, which it passes to `left`.
// Up to `capacity` wait, and any more go to `full`.
Component Queue(std::int64_t capacity, std::int64_t slots = 1);

}  // namespace pdesmas::parts
