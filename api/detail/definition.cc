#include "api/detail/definition.h"

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <memory>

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
  closed_views.emplace_back();
  return Append<StoreId>(stores, std::move(store), "variables, fields or spaces");
}

StoreId Definition::AddRoster(StoreId space) {
  if (const auto existing = store(space).roster) return *existing;
  StoreSpec roster = store(space);
  roster.name += " by id";
  roster.type = StoreType::kRoster;
  const StoreId id = Add(std::move(roster));
  stores[Raw(space)].roster = id;
  return id;
}

KindId Definition::Add(KindSpec kind) { return Append<KindId>(kinds, std::move(kind), "kinds"); }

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

std::size_t Definition::IndexOfObservable(const std::string& name) const {
  const auto found = std::ranges::find(observables, name, &ObservableSpec::name);
  if (found == observables.end())
    throw ModelError("StopWhen names " + Quoted(name) + ", which is not observed yet");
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

bool Definition::CyclesCommute() const { return std::ranges::all_of(stores, &StoreSpec::deferred); }

bool Definition::ReordersStages() const {
  return CyclesCommute() ||
         std::ranges::any_of(kinds, [](const KindSpec& kind) { return kind.reach.has_value(); });
}

bool Definition::UsesIds() const {
  return !messages.empty() ||
         std::ranges::count(stores, StoreType::kRoster, &StoreSpec::type) > 0 ||
         std::ranges::any_of(kinds, [](const KindSpec& kind) { return !kind.space; });
}

}  // namespace pdesmas::detail
