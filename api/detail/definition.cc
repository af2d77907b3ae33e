#include "api/detail/definition.h"

#include <algorithm>
#include <limits>

#include "api/detail/ports.h"
#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

constexpr double kMostFieldBytes = 0x1p44;
// An Action has 16 bits.
constexpr std::size_t kMostMessageTypes = 1 << 14;

template <class Id, class Spec>
Id Append(std::vector<Spec>& specs, Spec spec, const std::string& what) {
  if (std::ranges::count(specs, spec.name, &Spec::name) > 0) {
    throw ModelError("the model declares two " + what + " called " + Quoted(spec.name));
  }
  if (specs.size() == std::numeric_limits<std::underlying_type_t<Id>>::max()) {
    throw ModelError("a model may have at most " + std::to_string(specs.size()) + " " + what);
  }
  specs.push_back(std::move(spec));
  return static_cast<Id>(specs.size() - 1);
}

std::size_t IndexOf(const std::vector<const std::type_info*>& types, const std::type_info& type) {
  const auto found = std::ranges::find_if(types, [&](const auto* known) { return *known == type; });
  return static_cast<std::size_t>(found - types.begin());
}

// A member that is used before it is initialised holds any id.
void RequireSpace(const std::vector<StoreSpec>& stores, StoreId space, const std::string& user) {
  if (Raw(space) >= stores.size() || !stores[Raw(space)].is_space())
    throw ModelError(user + " is declared before its space; move it below that among the members");
}

}  // namespace

StoreId Definition::Add(StoreSpec store) {
  store.geometry.Check(store.name);
  const Coordinates& extent = store.geometry.extent;
  const double bytes = extent[0] * extent[1] * extent[2] * static_cast<double>(store.value_size);
  if (store.type == StoreType::kField && bytes > kMostFieldBytes) {
    throw ModelError("the field " + Quoted(store.name) + " of " + store.geometry.Format(extent) +
                     " sites is over the limit of 16 TiB");
  }
  if (!(store.reach >= 0))
    throw ModelError("the reach of " + Quoted(store.name) + " is not 0 or more");
  if (store.one_per_site && (store.deferred || !store.geometry.grid)) {
    throw ModelError(Quoted(store.name) + " can have one agent to a site only if " +
                     (store.deferred ? "its writes are immediate, or two could choose the same site"
                                     : "it is a grid"));
  }
  closed_views.emplace_back();
  return Append<StoreId>(stores, std::move(store), "variables, fields, spaces or networks");
}

StoreId Definition::AddRoster(StoreId space) {
  RequireSpace(stores, space, "a roster or network");
  if (const auto existing = store(space).roster) return *existing;
  if (store(space).by_id()) return space;
  StoreSpec roster = store(space);
  roster.name += " by id";
  roster.type = StoreType::kRoster;
  roster.one_per_site = false;
  const StoreId id = Add(std::move(roster));
  stores[Raw(space)].roster = id;
  return id;
}

StoreId Definition::AddNetwork(StoreSpec network, StoreId space) {
  network.type = StoreType::kLinks;
  network.deferred = store(space).deferred;
  network.geometry.dimensions = 0;
  network.nodes = space;
  const StoreId id = Add(std::move(network));
  stores[Raw(space)].networks.push_back(id);
  return id;
}

void Definition::Add(RuleSpec rule) {
  if (rule.radius < 0)
    throw ModelError("the rule for " + Quoted(store(rule.field).name) +
                     " needs a radius of 0 or more");
  rules.push_back(std::move(rule));
}

TotalId Definition::Add(TotalSpec total) {
  if (totals.size() == std::numeric_limits<std::underlying_type_t<TotalId>>::max())
    throw ModelError("a model may have at most 65535 totals");
  totals.push_back(std::move(total));
  return static_cast<TotalId>(totals.size() - 1);
}

void Definition::AddRepeat(KindId kind, TimerId single, const Every& every) {
  KindSpec& spec = kinds[Raw(kind)];
  if (spec.wake_methods.empty())
    throw ModelError("the kind " + Quoted(spec.name) + " has no handler for a wake-up to repeat");
  if (spec.timers.size() > std::numeric_limits<std::underlying_type_t<TimerId>>::max())
    throw ModelError("a kind may have at most 256 wake-up methods and repeats");
  spec.timers.push_back({Raw(single), every});
}

TimerId KindSpec::TimerOf(const std::type_info& method) const {
  const std::size_t index = IndexOf(wake_methods, method);
  if (index < wake_methods.size()) return static_cast<TimerId>(index);
  const std::string type = Demangled(method.name());
  const std::size_t start = type.find('<') + 1;
  throw ModelError(type.substr(start, type.rfind('>') - start) +
                   " is not among the wake-up methods of the kind " + Quoted(name));
}

KindId Definition::Add(KindSpec kind) {
  if (kind.space) RequireSpace(stores, *kind.space, "the kind " + Quoted(kind.name));
  return Append<KindId>(kinds, std::move(kind), "kinds");
}

void Definition::Add(ObservableSpec observable) {
  if (observable.name == "time") throw ModelError("an observable may not be called 'time'");
  Append<TallyId>(observables, std::move(observable), "observables");
}

std::size_t Definition::AddSums(std::size_t count) {
  if (sum_count + count > std::numeric_limits<std::underlying_type_t<TallyId>>::max()) {
    throw ModelError("a model may have at most 65535 tallies and sums");
  }
  return std::exchange(sum_count, sum_count + count);
}

std::size_t Definition::IndexOfObservable(const std::string& name, const std::string& user) const {
  const auto found = std::ranges::find(observables, name, &ObservableSpec::name);
  if (found == observables.end())
    throw ModelError(user + " names " + Quoted(name) + ", which is not observed yet");
  return static_cast<std::size_t>(found - observables.begin());
}

void Definition::SetReach(KindId kind, const Reach& reach) {
  KindSpec& spec = kinds[Raw(kind)];
  if (!(reach.reads >= 0 && reach.writes >= 0 && reach.pushed >= 0))
    throw ModelError("the reach of the kind " + Quoted(spec.name) + " is not 0 or more");
  spec.reach = reach;
}

void Definition::AddHandler(KindSpec& kind, const std::type_info* message,
                            KindSpec::Handler handler) {
  if (messages.size() == kMostMessageTypes)
    throw ModelError("a model may have at most 16384 types of message");
  if (message != nullptr && IndexOf(messages, *message) == messages.size()) {
    messages.push_back(message);
  }
  const Action action = message == nullptr ? Action::kWake : FindAction(*message);
  kind.handlers.resize(std::max(kind.handlers.size(), std::size_t{Raw(action)} + 1));
  if (std::exchange(kind.handlers[Raw(action)], handler) != nullptr) {
    throw ModelError("the kind " + Quoted(kind.name) + " has two handlers for " + Describe(action));
  }
}

Action Definition::FindAction(const std::type_info& message) const {
  const std::size_t index = IndexOf(messages, message);
  if (index == messages.size()) {
    throw ModelError("no kind of agent has a handler for a message of type " +
                     Demangled(message.name()));
  }
  return static_cast<Action>(Raw(Action::kFirstMessage) + index);
}

std::string Definition::Describe(Action action) const {
  if (action < Action::kFirstMessage) return "a wake-up";
  return "a message of type " +
         Demangled(messages[Raw(action) - Raw(Action::kFirstMessage)]->name());
}

bool Definition::HoldsAtSamples() const {
  const auto is_private = [](const Source& source) {
    return std::holds_alternative<KindId>(source);
  };
  return std::ranges::any_of(sums,
                             [&](const auto& over) {
                               return is_private(over.first) &&
                                      !std::ranges::all_of(over.second, &SumSpec::counts);
                             }) ||
         std::ranges::any_of(order_statistics, [&](const OrderSpec& statistic) {
           return is_private(statistic.source) || statistic.selects();
         });
}

std::uint64_t Definition::RuleSites() const {
  std::uint64_t sites = 0;
  for (const RuleSpec& rule : rules) sites += store(rule.field).geometry.sites();
  return sites;
}

double Definition::SiteUpdatesUpTo(Time time) const {
  double updates = 0;
  for (const RuleSpec& rule : rules) {
    updates += static_cast<double>(store(rule.field).geometry.sites()) *
               rule.every.CountUpTo(Key::EndOf(time));
  }
  return updates;
}

bool Definition::CyclesCommute() const {
  return kinds.empty() || std::ranges::all_of(stores, &StoreSpec::deferred);
}

bool Definition::ReordersStages() const {
  return CyclesCommute() ||
         std::ranges::any_of(kinds, [](const KindSpec& kind) { return kind.reach.has_value(); });
}

void RefuseBeyondRadius(int distance, int radius) {
  throw ModelError("it reads at a distance of " + std::to_string(distance) +
                   ", but has a radius of " + std::to_string(radius));
}

void RefuseOutdatedSeen(AgentId other) {
  throw ModelError("it alters agent " + std::to_string(Raw(other)) +
                   " from what it read before its own change to that agent, which would be lost; "
                   "read the agent again, or make both changes in one Alter");
}

void RefuseOtherShape(const Definition& definition, StoreId field) {
  throw ModelError("it reads the field " + Quoted(definition.store(field).name) +
                   ", which has another shape");
}

bool Definition::UsesIds() const {
  return !messages.empty() ||
         std::ranges::count(stores, StoreType::kRoster, &StoreSpec::type) > 0 ||
         std::ranges::any_of(kinds, [](const KindSpec& kind) { return !kind.space; });
}

}  // namespace pdesmas::detail
