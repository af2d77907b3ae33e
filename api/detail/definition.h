// A model with its types erased: all that the engine knows of it.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <typeinfo>
#include <vector>

#include "../../clp/placement/homes.h"
#include "../../core/serial/cells.h"
#include "../../core/serial/omissions.h"
#include "../../core/serial/undo_log.h"
#include "../../ssv/store_spec.h"
#include "../../timewarp/routing/offer.h"
#include "../types/every.h"
#include "../types/handles.h"
#include "../types/reach.h"
#include "display.h"
#include "measure_specs.h"
#include "rule_spec.h"
#include "store_view.h"
#include "topology.h"

namespace pdesmas {

class Context;
class Memo;
class Model;

namespace detail {

class CyclePort;
class TypedLoop;

// One way in which a kind's agents wake.
struct Timer {
  // An index into KindSpec::wake_methods.
  std::size_t method = 0;
  // None for a single wake-up.
  std::optional<Every> every{};
};

// Its typeid names a method.
template <auto kMethod>
struct MethodName {};

struct KindSpec {
  using Handler = void (*)(const Model& model, void* agent, Bytes message, Context& world);

  std::string name;
  std::optional<StoreId> space{};
  // Indexed by Action. An entry is null or missing if the kind has no handler for that action.
  std::vector<Handler> handlers{};
  // The kind's own loop over tickets; see typed_loop.h.
  void (*run_tickets)(const Model& model, TypedLoop& loop, CyclePort& port) = nullptr;
  std::optional<Reach> reach{};
  // The handler for wake-ups calls one of these methods, as its TimerId says. The first timers are
  // a single call of each in turn.
  std::vector<const std::type_info*> wake_methods{};
  std::vector<Timer> timers{};

  // The private state. If it owns no memory it is saved and restored as plain bytes.
  std::size_t size = 0;
  bool owns_memory = false;
  void (*construct)(void* at, Bytes serialised) = nullptr;
  void (*copy)(void* at, const void* from) = nullptr;
  void (*assign)(void* to, const void* from) = nullptr;
  // Cheaper than `assign`, if `from` is needed no more.
  void (*move)(void* to, void* from) = nullptr;
  void (*destroy)(void* agent) = nullptr;
  void (*encode)(const void* agent, Buffer& out, HashOrder order) = nullptr;
  TableForm table{};
  // `watch` is null unless the state has tracked members. `undo` is null unless the model supplies
  // an undo method.
  void (*watch)(void* agent, UndoLog* log) = nullptr;
  void (*undo)(const Model& model, void* agent, Memo& memo) = nullptr;

  // Throws a ModelError unless it is one of the `wake_methods`.
  TimerId TimerOf(const std::type_info& method) const;
};

struct ObservableSpec {
  std::string name;
  std::function<double(std::span<const double> sums)> value;
};

struct PlotSpec {
  std::string title;
  std::vector<std::string> observables;
  // For a histogram, the edges of its bins, one more than there are observables. Empty for lines
  // over time.
  std::vector<double> edges;
};

struct Definition {
  std::vector<StoreSpec> stores;
  // One for each store, for the cycles that may use none in line.
  std::vector<StoreView> closed_views;
  std::vector<KindSpec> kinds;
  std::vector<const std::type_info*> messages;

  std::vector<RuleSpec> rules;

  // A sample is this many numbers, most of which are sums. A tally's id is the index of its sum.
  std::size_t sum_count = 0;
  // When a tally goes back to 0, if it does.
  std::map<TallyId, Every> restarts;
  std::map<Source, std::vector<SumSpec>> sums;
  // Each is the first of three sums: of 1, the values, and their squares. The variance replaces it.
  std::vector<std::size_t> variances;
  std::vector<OrderSpec> order_statistics;
  std::vector<TotalSpec> totals;
  std::vector<ObservableSpec> observables;
  std::vector<PlotSpec> plots;
  std::map<StoreId, DisplaySpec> displays;

  // The model object itself, which must not change. It is empty unless Model::Make has made it.
  Bytes object;

  // A predicate on the observables' values. Null if the model always runs to its end.
  std::function<bool(std::span<const double> observables)> stop_condition;
  RoutingOptions routing;
  // The least delay of any event that one agent sends to another.
  double lookahead = 0;
  Topology topology;
  HomeAdvice home_advice;

  Time default_until{100};
  double default_sample_every = 1;
  std::uint32_t zero_delay_limit = 100'000;
  double think_us = 0;
  double cycle_us = 0.1;

  const StoreSpec& store(StoreId id) const { return stores[Raw(id)]; }
  const KindSpec& kind(KindId id) const { return kinds[Raw(id)]; }
  const DisplaySpec& display(StoreId id) const;

  // These throw a ModelError for a repeated name, a bad shape, or too many declarations of one
  // sort.
  StoreId Add(StoreSpec store);
  StoreId AddRoster(StoreId space);
  // `network` needs only its name, direction and state.
  StoreId AddNetwork(StoreSpec network, StoreId space);
  KindId Add(KindSpec kind);
  void Add(RuleSpec rule);
  TotalId Add(TotalSpec total);
  void AddRepeat(KindId kind, TimerId single, const Every& every);
  void Add(ObservableSpec observable);
  std::size_t AddSums(std::size_t count);
  std::size_t IndexOfObservable(const std::string& name, const std::string& user) const;
  void AddPlot(PlotSpec plot);
  void SetReach(KindId kind, const Reach& reach);
  // A null `message` means the handler for wake-ups.
  void AddHandler(KindSpec& kind, const std::type_info* message, KindSpec::Handler handler);

  Action ActionOf(const std::type_info& message) const {
    return !messages.empty() && messages[0] == &message ? Action::kFirstMessage
                                                        : FindAction(message);
  }
  std::string Describe(Action action) const;

  // Whether a cycle can read anything that another worker's cycles change.
  bool HasSharedState() const { return !stores.empty() || !totals.empty(); }
  // Whether no cycle may run beyond a sample until that has been recorded. Private states have no
  // past that a sample could read, and a quantile takes several rounds.
  bool HoldsAtSamples() const;
  // The sites of each rule's field, in all.
  std::uint64_t RuleSites() const;
  // How many sites the rules have updated by the end of this time.
  double SiteUpdatesUpTo(Time time) const;
  // True if all writes are deferred. Cycles of one stage then cannot see each other's writes.
  bool CyclesCommute() const;
  // Whether the cycles of some stages may run in another order than that of their keys.
  bool ReordersStages() const;
  // Whether an agent can be addressed by its id alone. If not, no worker keeps a directory.
  bool UsesIds() const;

 private:
  Action FindAction(const std::type_info& message) const;
};

}  // namespace detail
}  // namespace pdesmas
