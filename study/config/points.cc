#include "study/config/points.h"

#include <algorithm>

#include "core/input/input_watch.h"
#include "core/text.h"
#include "study/config/point_table.h"
#include "study/sweep/sampling.h"

namespace pdesmas::detail {
namespace {

// A model may need a swept parameter before it declares the others, or may refuse its first value.
// If it cannot be made at all, none are known, and the points will each say what is wrong.
std::vector<Declared> ParametersOfModel(const Request& request, const Catalogue& catalogue) {
  const ModelEntry& entry = catalogue.FindModel(request.model);
  const InputWatch unreported;  // the points report the same warnings
  Request first = request;
  for (const SweepAxis& axis : request.sweep) {
    if (!axis.range) first.Set(SweptName(axis.path), axis.values[0].given);
  }
  for (const GivenValues& parameters : {first.parameters, request.parameters, GivenValues()}) {
    try {
      return entry.make(entry.name, parameters)->declared_parameters();
    } catch (const std::exception&) {
      continue;
    }
  }
  return {};
}

SweptTypes TypesOfSweptNames(const Request& request, const Catalogue& catalogue) {
  SweptTypes types;
  for (const Declared& parameter : ParametersOfModel(request, catalogue)) {
    types["parameters." + parameter.name] = parameter.fallback;
    if (!SweptName(parameter.name).is_option) types[parameter.name] = parameter.fallback;
  }
  for (const auto& [name, type] : SweptOptions()) types[name] = type;
  return types;
}

bool TakesWholeNumbers(const SweptTypes& types, const SweepAxis& axis) {
  const auto found = types.find(axis.path);
  return found != types.end() && std::holds_alternative<std::int64_t>(found->second);
}

void SampleRanges(const SweptTypes& types, Request& request) {
  const auto others = std::ranges::stable_partition(request.sweep, &SweepAxis::is_sampled);
  const std::span sampled(request.sweep.begin(), others.begin());
  if (!request.sampling) {
    if (sampled.empty()) return;
    Refuse(sampled[0].values[0].given,
           "the range of " + Quoted(sampled[0].path) +
               " needs a step or a count, or else a sampling such as \"sobol:points=64\"");
  }
  if (sampled.empty())
    Refuse(*request.sampling,
           "sampling needs a range with no step or count, such as { from = 0, to = 1 }");
  if (std::ranges::any_of(others, &SweepAxis::is_column))
    Refuse(*request.sampling, "points come from a sampling or from a table, but not from both");
  const std::vector<std::vector<double>> shares = SampleUnitCube(*request.sampling, sampled.size());
  for (std::size_t i = 0; i < sampled.size(); ++i) {
    std::vector<Given> values;
    for (const double share : shares[i])
      values.push_back(
          sampled[i].range.value().Sample(share, TakesWholeNumbers(types, sampled[i])));
    sampled[i].SetValues(values);
    sampled[i].is_column = true;
  }
}

// A column keeps its length, and so the other columns keep their rows.
void ApplyFlags(Request& request) {
  for (SweepAxis& axis : request.sweep) {
    const SweptName swept(axis.path);
    if (!request.set_by_flags.contains(swept)) continue;
    const Given& flag = (swept.is_option ? request.options : request.parameters).at(swept.name);
    axis.SetValues(std::vector(axis.is_column ? axis.values.size() : 1, flag));
  }
}

}  // namespace

Request WithPointsListed(Request request, const Catalogue& catalogue) {
  const auto has_range = [](const SweepAxis& axis) { return axis.range.has_value(); };
  const SweptTypes types = request.points_file || std::ranges::any_of(request.sweep, has_range)
                               ? TypesOfSweptNames(request, catalogue)
                               : SweptTypes();
  if (request.points_file) {
    const std::vector<SweepAxis> columns = ReadPointTable(*request.points_file, types);
    if (request.points_file->origin == "--points") {
      for (const SweepAxis& column : columns) request.RefuseIfSetByFlag(column, "--points");
    }
    request.sweep.insert(request.sweep.begin(), columns.begin(), columns.end());
  }
  SampleRanges(types, request);
  for (SweepAxis& axis : request.sweep) {
    if (axis.range && !axis.is_sampled())
      axis.SetValues(axis.range->Values(TakesWholeNumbers(types, axis)));
    axis.range.reset();
  }
  request.points_file.reset();
  request.sampling.reset();
  ApplyFlags(request);
  return request;
}

Request AtFirstPoint(Request request, const Catalogue& catalogue) {
  request = WithPointsListed(std::move(request), catalogue);
  for (const SweepAxis& axis : std::exchange(request.sweep, {}))
    request.Set(SweptName(axis.path), axis.values[0].given);
  return request;
}

}  // namespace pdesmas::detail
