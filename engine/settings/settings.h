#pragma once

#include <cstdint>
#include <optional>

#include "alp/cycle/tracer.h"
#include "alp/state_saving/state_saving.h"
#include "clp/thresholds.h"
#include "core/os/cycle_clock.h"
#include "core/os/memory_watch.h"
#include "core/time.h"
#include "engine/settings/checkpointing.h"
#include "throttling/catalogue.h"
#include "timewarp/history.h"

namespace pdesmas::detail {

enum class Engine : std::uint8_t { kSequential, kOptimistic, kConservative, kNullMessage };

// What a run watches for changes; see OutsideState.
enum class Watches : std::uint8_t { kNothing, kModel, kModelAndGlobals };

struct Balancing {
  // Whether the k-d tree's cuts and the variables' owners change, unread subscriptions expire, and
  // the model's PlaceByHint or PlaceByGraph is followed.
  bool on = true;
  // The least time between two load reports.
  Seconds period{25e-3};
  // Scales the evidence and the gain that a change needs. At 0 any change is made.
  double caution = 1;
};

// See KeyOrderChooser.
struct KeyOrder {
  bool allowed = false;
  // Scales the evidence that it needs. At 0 it is tried all the time.
  double caution = 1;
};

struct EngineSettings {
  // These decide the result.
  std::uint64_t seed = 1;
  Time until;
  double sample_every = 1;

  // These decide only how fast the result comes.
  Engine engine = Engine::kOptimistic;
  // Whether the optimistic engine's threads share one world, if there is one rank. If not, each is
  // a worker of Time Warp.
  bool shares_world = false;
  Team::Forcing forcing = Team::Forcing::kNone;
  // Threads in each rank. Those that share a world use only as many of them as pay.
  std::optional<std::uint32_t> threads{};
  PolicyFactory throttle = [] { return std::make_unique<Policy>(); };
  KeyOrder key_order{};
  StateSaving state_saving{};
  Prediction prediction = Prediction::kForwarding;
  bool vector_filter = true;
  // The most cycles that a worker may have uncommitted; see History::weight. The default depends on
  // the network's latency.
  std::optional<std::uint64_t> history_cap{};
  // Bytes for the whole process. The default comes from `memory`.
  std::optional<std::uint64_t> memory_limit{};
  std::shared_ptr<MemoryWatch> memory = std::make_shared<MemoryWatch>();
  std::shared_ptr<CycleClock> clock = std::make_shared<CycleClock>();
  Thresholds thresholds{};
  std::size_t history_chunk = History::kLargestChunk;
  // Workers pause for a migration once misplaced agents have run `misplaced_cycles_for_each_agent`
  // cycles for each agent in the model, and enough more to pay for the pause. On one host that is
  // `misplaced_cycles`, and both are scaled down for heavy cycles; across hosts it follows from the
  // latency.
  double misplaced_cycles_for_each_agent = 0.2;
  std::uint64_t misplaced_cycles = 2000;
  Balancing balancing{};

  // Whether the outcome lists the agents.
  bool list_agents = false;
  // Whether its rows have the agents' private state, the fields, and the networks' links.
  bool list_private_state = false;
  bool list_fields = false;
  bool list_links = false;
  // The observer gets the agents in spaces, and a frame, at each sample whose number is a multiple
  // of these; at 0, never. The last sample has a frame too.
  std::uint64_t samples_between_lists = 0;
  std::uint64_t samples_between_frames = 0;
  // The room that the fields of one frame may take in a report.
  double bits_in_a_frame = 0;
  // Whether the outcome has the workers' tracks.
  bool timeline = false;
  // Whether the observer gets a trace of each cycle.
  Tracing tracing = Tracing::kOff;

  Watches watches = Watches::kModel;
  Checkpointing checkpoints{};
  // Once this returns true on any worker, the run ends at the time that GVT has reached.
  std::function<bool()> interrupted = [] { return false; };

  std::uint64_t MemoryLimit() const { return memory_limit.value_or(memory->default_limit()); }
};

}  // namespace pdesmas::detail
