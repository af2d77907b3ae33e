#pragma once

#include <memory>
#include <string>

#include "../core/input/parameters.h"
#include "context.h"
#include "detail/erasure.h"
#include "measured_model.h"
#include "rule_loop.h"
#include "start.h"

namespace pdesmas {

struct SpaceOptions {
  // The usual radius of range reads. It sizes the index, and unlike Model::SetReach limits nothing.
  double reach = 0;
  Writes writes = Writes::kImmediate;
  // For a grid: it is an error if a cycle ends with two agents on one site.
  bool one_per_site = false;
};

struct NetworkOptions {
  bool directed = false;
};

struct DiffusionOptions {
  // What a site gives to its neighbours at each step, and what is then lost, as parts of its value.
  double share = 0;
  double decay = 0;
  GridNeighbourhood neighbours = Moore();
};

// The base of every model. A model declares its parameters, shared state, kinds of agent and
// observables as it is constructed, and never changes after that: all workers share it.
class Model : public MeasuredModel {
 public:
  explicit Model(Parameters given) : parameters(std::move(given)) {}
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;
  virtual ~Model() = default;

  // Creates the starting agents. It is called several times, also from several threads at once,
  // and must do the same each time; each worker keeps only its own agents.
  virtual void Populate(Start& /*world*/) const {}

  // For the engine.
  const detail::Definition& definition() const { return definition_; }
  const std::vector<detail::Declared>& declared_parameters() const { return parameters.declared(); }
  template <std::derived_from<Model> Derived>
  static std::unique_ptr<Model> Make(const std::string& name, detail::GivenValues given) {
    auto model = std::make_unique<Derived>(Parameters(std::move(given)));
    static_cast<Model&>(*model).Complete(name, std::as_bytes(std::span(model.get(), 1)));
    return model;
  }

 protected:
  // Shared state.

  template <class T>
  Variable<T> AddVariable(const std::string& name, const T& initial,
                          Writes writes = Writes::kImmediate) {
    detail::RequireAllMembersListed<T>();
    return Variable<T>(definition_.Add(detail::StoreSpec{.name = name,
                                                         .deferred = writes == Writes::kDeferred,
                                                         .initial = detail::Encoded(initial)}));
  }

  // `initial` is a value, or a function of (site, Random&) that gives one.
  template <class T, detail::GridPoint Site, class Initial>
  Field<T, Site> AddField(const std::string& name, const Shape<Site>& shape, Initial initial,
                          Writes writes = Writes::kImmediate) {
    static_assert(!std::is_empty_v<T>, "a field's values must hold something");
    detail::RequireAllMembersListed<T>();
    const auto fill = [initial = std::move(initial)](const detail::Coordinates& site,
                                                     Random& random, std::byte* to) {
      if constexpr (std::invocable<Initial, Site, Random&>) {
        detail::CopyBytes(
            to, detail::FlatImage<T>(initial(detail::ToPoint<Site>(site), random)).bytes());
      } else {
        detail::CopyBytes(to, detail::FlatImage<T>(initial).bytes());
      }
    };
    return {definition_.Add(detail::StoreSpec{.name = name,
                                              .type = detail::StoreType::kField,
                                              .deferred = writes == Writes::kDeferred,
                                              .geometry = shape.geometry(),
                                              .value_size = sizeof(T),
                                              .fill = fill,
                                              .columns = detail::ColumnsOf<T>()}),
            shape};
  }

  template <class State = NoState, class Point>
  Space<State, Point> AddSpace(const std::string& name, const Shape<Point>& shape,
                               SpaceOptions options = {}) {
    static_assert(detail::kDimensions<Point> > 1, "a space has two or three dimensions");
    detail::RequireAllMembersListed<State>();
    return {definition_.Add(detail::StoreSpec{.name = name,
                                              .type = detail::StoreType::kSpace,
                                              .deferred = options.writes == Writes::kDeferred,
                                              .geometry = shape.geometry(),
                                              .value_size = detail::kFlatSize<State>,
                                              .reach = options.reach,
                                              .one_per_site = options.one_per_site,
                                              .columns = detail::ColumnsOf<State>()}),
            shape};
  }

  // A space with no positions.
  template <class State = NoState>
  Space<State, Nowhere> AddSpace(const std::string& name, Writes writes = Writes::kImmediate) {
    detail::RequireAllMembersListed<State>();
    return Space<State, Nowhere>(
        definition_.Add(detail::StoreSpec{.name = name,
                                          .type = detail::StoreType::kRoster,
                                          .deferred = writes == Writes::kDeferred,
                                          .geometry = {.dimensions = 0},
                                          .value_size = detail::kFlatSize<State>,
                                          .columns = detail::ColumnsOf<State>()}));
  }

  // Links among the agents of any space. Writes to them are deferred if the space's are.
  template <class State = NoState, class Node, class Point>
  NetworkOf<Space<Node, Point>, State> AddNetwork(const std::string& name,
                                                  const Space<Node, Point>& space,
                                                  NetworkOptions options = {}) {
    detail::RequireAllMembersListed<State>();
    const detail::StoreId roster = definition_.AddRoster(space.id());
    return {definition_.AddNetwork({.name = name,
                                    .value_size = detail::kFlatSize<State>,
                                    .directed = options.directed,
                                    .columns = detail::ColumnsOf<State>()},
                                   space.id()),
            roster, options.directed};
  }

  // Lets cycles Find the space's agents by id, at the price of a second write for each change.
  template <class State, class Point>
  Roster<Space<State, Point>> AddRoster(const Space<State, Point>& space) {
    return Roster<Space<State, Point>>(definition_.AddRoster(space.id()));
  }

  // Rules for a whole field. At the end of each of these instants, every site takes the value that
  // `rule` gives for its RuleSite, all at once. The rules of one instant run in the order of these
  // calls.

  template <class T, class Site, class Rule>
  void AddRule(const Field<T, Site>& field, const Every& every, Rule rule, int radius = 1) {
    static_assert(std::is_invocable_r_v<T, const Rule&, RuleSite<Field<T, Site>>&>,
                  "a rule takes the site, as in [](const auto& site), and returns its new value");
    definition_.Add(
        detail::RuleSpec{field.id(), every, radius, detail::RuleLoop(field, rule, radius)});
  }
  template <class T, class Site>
  void AddDiffusion(const Field<T, Site>& field, const Every& every,
                    const DiffusionOptions& options) {
    static_assert(std::floating_point<T>, "only a field of floats or doubles can diffuse");
    CheckDiffusion(field.id(), options);
    const GridNeighbourhood around = options.neighbours;
    const auto add = [&](auto constant) {
      AddRule(field, every,
              detail::DiffusionRule<Field<T, Site>>(options.share, options.decay, constant),
              around.radius);
    };
    if (around == Moore()) return add([] { return Moore(); });
    if (around == VonNeumann()) return add([] { return VonNeumann(); });
    add([around] { return around; });
  }

  // Kinds of agent, each with the methods that run its cycles: any number for wake-ups,
  // `void(Agent&, Context&) const`, and one for each type of message,
  // `void(Agent&, const Message&, Context&) const`. A kind with none has NoState as its Agent.

  template <auto... kHandlers>
  auto AddKind(const std::string& name) {
    using Agent = typename detail::FirstHandler<kHandlers...>::Agent;
    return Kind<Agent>(
        detail::DefineKind<Agent, void, kHandlers...>(definition_, name, std::nullopt));
  }
  template <auto... kHandlers, class InSpace>
  auto AddKind(const std::string& name, const InSpace& space) {
    using Agent = typename detail::FirstHandler<kHandlers...>::Agent;
    return Kind<Agent, InSpace>(
        detail::DefineKind<Agent, InSpace, kHandlers...>(definition_, name, space.id()));
  }

  // Wakes every agent of the kind at each of these instants that is after its birth. It calls the
  // kind's first wake-up method, or the one that is named.
  template <class Agent, class InSpace>
  void AddRepeat(Kind<Agent, InSpace> kind, const Every& every) {
    definition_.AddRepeat(kind.id(), {}, every);
  }
  template <auto kMethod, class Agent, class InSpace>
  void AddRepeat(Kind<Agent, InSpace> kind, const Every& every) {
    definition_.AddRepeat(
        kind.id(), definition_.kind(kind.id()).TimerOf(typeid(detail::MethodName<kMethod>)), every);
  }

  // Promises how far the kind's cycles go from where they begin, so that the engine can run them
  // tile by tile, and with no history. It never changes a result. A cycle that breaks the promise
  // fails, on every engine.
  template <class Agent, class InSpace>
  void SetReach(Kind<Agent, InSpace> kind, const Reach& reach) {
    static_assert(
        requires(InSpace space) { space.size(); }, "only a kind with a position has a reach");
    definition_.SetReach(kind.id(), reach);
  }

  // Gives a kind an undo method, for reverse computation. The method, `void(Agent&, Memo&) const`,
  // must restore the private state to what it was before any one of the kind's cycles, from the
  // values that the cycle passed to Context::Remember.
  template <auto kUndo, class Agent, class InSpace>
  void AddUndo(Kind<Agent, InSpace> kind) {
    definition_.kinds[detail::Raw(kind.id())].undo =
        detail::EraseUndo<kUndo>(kUndo, static_cast<const Agent*>(nullptr));
  }

  // The report. These cannot change a result.

  // Draws the named observables on one plot, in place of a plot for each.
  template <std::convertible_to<std::string>... Names>
  void AddPlot(const std::string& title, const Names&... observables) {
    AddPlot(title, std::vector<std::string>{std::string(observables)...});
  }
  void AddPlot(const std::string& title, std::vector<std::string> observables) {
    definition_.AddPlot({title, std::move(observables), {}});
  }

  // Says how to draw a field or a space; only the last call for each counts. `term` is a member of
  // the value or public state, or a function of it and, optionally, the time. It gives a number, a
  // bool or an enum, which chooses the colour.
  template <class Store, class Term>
  void SetDisplay(const Store& store, Term term, detail::DisplayOptions options = {}) {
    definition_.displays[store.id()] =
        detail::MakeDisplay<Store>(definition_.store(store.id()), term, std::move(options));
  }
  template <class Store>
  void SetDisplay(const Store& store, detail::DisplayOptions options) {
    definition_.displays[store.id()] =
        detail::CheckedDisplay(definition_.store(store.id()), {std::move(options)});
  }

  // Promises that no agent sends to another, or removes one by id, with less than this delay. The
  // conservative engines run that far ahead.
  void SetLookahead(double least_delay) {
    if (!(least_delay >= 0)) throw ModelError("a lookahead must be 0 or more");
    definition_.lookahead = least_delay;
  }

  // Sets how SendToAny chooses its receiver. By default the weighted draw alone decides.
  void SetRouting(const RoutingOptions& routing) { definition_.routing = detail::Checked(routing); }

  // Placement of starting agents with no position. It cannot change a result, and only the last
  // call counts.

  // `hint` maps an id to a number from 0 to 1, and agents with nearby numbers share a worker.
  // Spread the numbers evenly. Any thread may call `hint`, and must always get the same answer.
  void PlaceByHint(std::function<double(AgentId)> hint) {
    definition_.home_advice = {std::move(hint), nullptr};
  }
  // `graph` calls its argument with each pair of agents that communicate; repeating a pair adds to
  // its weight. The workers get equal numbers of agents, with few links between workers.
  void PlaceByGraph(std::function<void(const AddLink& link)> graph) {
    definition_.home_advice = {nullptr, std::move(graph)};
  }

  // The end time of a run whose settings give none. The default is 100.
  void SetDefaultUntil(Time until) { definition_.default_until = until; }
  // The time between samples of a run whose settings give none. The default is 1.
  void SetDefaultSampleEvery(double interval) { definition_.default_sample_every = interval; }
  // Roughly how long a cycle computes; the default is 0.1. It guides only the default number of
  // Time Warp's workers, and the choice of a study's schedule.
  void SetCycleMicroseconds(double microseconds) { definition_.cycle_us = microseconds; }
  // The longest chain of cycles that may cause each other within one instant. The default is
  // 100,000.
  void SetZeroDelayLimit(std::uint32_t hops) { definition_.zero_delay_limit = hops; }

  Parameters parameters;

 private:
  friend class ComponentModel;
  void Complete(const std::string& name, detail::Bytes object);
  void CheckDiffusion(detail::StoreId field, const DiffusionOptions& options) const;
};

}  // namespace pdesmas
