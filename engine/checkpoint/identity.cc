#include "engine/checkpoint/identity.h"

#include <algorithm>

#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

constexpr const char* kAnyFile = "(a file)";

std::string DescribeStore(const StoreSpec& store) {
  std::string text = store.name + (store.deferred ? " deferred" : " immediate");
  if (store.type == StoreType::kVariable) return text;
  text += (store.geometry.torus ? " torus " : " walled ") +
          store.geometry.Format(store.geometry.extent) + " reach " + FormatNumber(store.reach) +
          " of " + Counted(store.value_size, "byte");
  if (store.one_per_site) text += " one to a site";
  if (store.type == StoreType::kLinks) text += store.directed ? " directed links" : " links";
  for (const Column& column : store.columns) text += " " + column.name;
  return text;
}

std::string DescribeEvery(const std::optional<Every>& every) {
  if (!every) return "no interval";
  return "every " + FormatNumber(every->interval()) + " from " +
         FormatNumber(every->First().time.value) + " in phase " +
         std::to_string(Raw(every->First().phase()));
}

// The usual single timer is left out, as in the checkpoints of earlier releases.
std::string DescribeKind(const KindSpec& kind) {
  std::string text = kind.name + " of " + Counted(kind.size, "byte");
  for (std::size_t i = 1; i < kind.timers.size(); ++i)
    text += ", method " + std::to_string(kind.timers[i].method) + " " +
            DescribeEvery(kind.timers[i].every);
  return text;
}

}  // namespace

Identity IdentityOf(const std::string& name, const Model& model, const EngineSettings& settings) {
  Identity lines = {"model: " + name, "seed: " + std::to_string(settings.seed),
                    "sample_every: " + FormatNumber(settings.sample_every)};
  for (const Declared& parameter : model.declared_parameters()) {
    // A file is known by its contents, and may have moved.
    lines.push_back("parameter " + parameter.name + ": " +
                    (parameter.is_file ? kAnyFile : FormatValue(parameter.value)));
  }
  const auto list = [&](const std::string& noun, const auto& items, const auto& describe) {
    lines.push_back(noun + "s: " + std::to_string(items.size()));
    for (std::size_t i = 0; i < items.size(); ++i)
      lines.push_back(noun + " " + std::to_string(i) + ": " + describe(items[i]));
  };
  const Definition& definition = model.definition();
  list("store", definition.stores, DescribeStore);
  list("kind", definition.kinds, DescribeKind);
  list("rule", definition.rules, [&](const RuleSpec& rule) {
    return definition.store(rule.field).name + " " + DescribeEvery(rule.every);
  });
  list("total", definition.totals,
       [](const TotalSpec& total) { return DescribeEvery(total.every); });
  for (const auto& [tally, restarts] : definition.restarts)
    lines.push_back("tally " + std::to_string(Raw(tally)) + ": " + DescribeEvery(restarts));
  list("message", definition.messages,
       [](const std::type_info* type) { return Demangled(type->name()); });
  list("observable", definition.observables,
       [](const ObservableSpec& observable) { return observable.name; });
  lines.push_back("sums: " + std::to_string(definition.sum_count));
  return lines;
}

void RequireSameIdentity(const Identity& saved, const Identity& current, const std::string& what) {
  for (const std::string& line : saved) {
    if (std::ranges::count(current, line) > 0) continue;
    const auto twin = std::ranges::find_if(current, [&](const std::string& other) {
      return other.starts_with(line.substr(0, line.find(':') + 1));
    });
    // Earlier releases saved a file's path.
    if (twin != current.end() && twin->ends_with(kAnyFile)) continue;
    throw InputError(
        what + " is of another model or run: it has " + Quoted(line) +
        (twin != current.end() ? ", and this one has " + Quoted(*twin) : ", and this one has not"));
  }
}

}  // namespace pdesmas::detail
