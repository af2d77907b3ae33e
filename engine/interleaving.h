#pragma once

#include <random>

#include "engine/worker.h"

namespace pdesmas::detail {

// Drives several workers from one thread, so that a schedule can be drawn from a seed, replayed
// from it, or written out by hand.
class Interleaving {
 public:
  Interleaving(const Model& model, const EngineSettings& settings, std::uint32_t workers,
               std::uint64_t seed, RunObserver& observer);
  Interleaving(const Interleaving&) = delete;
  Interleaving& operator=(const Interleaving&) = delete;
  ~Interleaving();

  // Lets one worker run up to `events` events. Before Finish, batches are delivered without delay.
  void Advance(std::size_t worker, std::size_t events);
  // Runs to the end, with workers and batches delayed at random. Throws after `most_steps` steps,
  // which count as a hang.
  Outcome Finish(std::uint64_t most_steps = ~std::uint64_t{0});

 private:
  class Port;

  EngineSettings settings_;
  Plan plan_;
  std::mt19937_64 random_;
  // The latency that the channels report. For some seeds it is above 0, so that the workers act as
  // they do across hosts.
  Seconds latency_;
  double delivery_chance_ = 1;
  Seconds now_{};
  std::vector<std::unique_ptr<Port>> ports_;
  std::vector<std::unique_ptr<Worker>> workers_;
};

}  // namespace pdesmas::detail
