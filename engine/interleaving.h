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

  // With prompt delivery.
  void Advance(std::size_t worker, std::size_t events);
  // Runs to the end, with workers and batches delayed at random. More steps count as a hang.
  Outcome Finish(std::uint64_t most_steps = ~std::uint64_t{0});

 private:
  class Port;

  EngineSettings settings_;
  Plan plan_;
  std::mt19937_64 random_;
  // Some schedules pass for those of several hosts.
  Seconds latency_;
  double delivery_chance_ = 1;
  Seconds now_{};
  std::vector<std::unique_ptr<Port>> ports_;
  std::vector<std::unique_ptr<Worker>> workers_;
};

}  // namespace pdesmas::detail
