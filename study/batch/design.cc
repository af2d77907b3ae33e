#include "study/batch/design.h"

#include <set>

#include "core/errors.h"
#include "core/text.h"
#include "study/config/points.h"
#include "study/results/summary.h"

namespace pdesmas::detail {
namespace {

constexpr std::size_t kMostRuns = 10'000'000;

void RefuseFixedOption(const SweepAxis& axis) {
  std::vector<std::string> sweepable;
  for (const auto& [name, type] : SweptOptions()) sweepable.push_back(name);
  if (SweptName(axis.path).is_option && std::ranges::count(sweepable, axis.path) == 0) {
    Refuse(axis.values[0].given, "a sweep cannot vary " + Quoted(axis.path) +
                                     ", only the model's parameters and " + Join(sweepable, ", "));
  }
}

Value ValueOf(const std::string& text) {
  if (const std::optional<std::int64_t> whole = ParseWhole(text)) return *whole;
  const std::optional<double> number = ParseFinite(text);
  return number ? Value(*number) : Value(text);
}

Json PointFiguresOf(const Recording::PointCosts& costs) {
  const double seconds = costs.wall.count();
  return {{"point_seconds", seconds},
          {"point_cycles_per_second", static_cast<double>(costs.committed) / seconds},
          {"point_bytes_per_second", static_cast<double>(costs.bytes_sent) / seconds}};
}

}  // namespace

Design::Design(Request request, const Catalogue& catalogue, Environment environment)
    : request_(WithPointsListed(std::move(request), catalogue)),
      catalogue_(catalogue),
      surroundings_(std::move(environment)) {
  std::set<std::pair<std::string, bool>> seen;
  for (SweepAxis& axis : request_.sweep) axis.values.resize(1);
  for (const SweepAxis& axis : axes_) {
    RefuseFixedOption(axis);
    const SweptName swept(axis.path);
    if (!seen.emplace(swept.name, swept.is_option).second)
      Refuse(axis.values[0].given, Quoted(swept.name) + " is swept twice");
    swept_.push_back(swept.name);
  }
  for (const std::vector<TomlNode>& values : PointsOf(axes_)) {
    Point& point = points_.emplace_back();
    for (const TomlNode& value : values) point.values.push_back(value.given);
    try {
      Admit(points_.size() - 1, ConfigAt(point));
    } catch (const std::exception& error) {
      if (request_.sweep.empty()) throw;
      point.refusal = CauseOf(error);
    }
  }
  if (!config_.model) throw InputError(*points_[0].refusal);
  own_observables_ = observables_.size();
  if (config_.warm_up) AddSteadyMeans();
  if (const Given* keys = request_.Find("measure")) AddMeasured(*keys);
  for (Point& point : points_) {
    if (point.refusal) {
      point.seed = SeedMeantAt(point);
      point.replications = config_.replications;
    }
    least_runs_ += point.replications.least;
  }
  if (least_runs_ > kMostRuns)
    throw InputError("the sweep has over 10,000,000 runs; use fewer values or replications");
}

bool Design::VariesScheduling() const {
  return std::ranges::any_of(axes_, [](const SweepAxis& axis) {
    return axis.path == "replications" || axis.path == "schedule" || axis.path == "at_once";
  });
}

bool Design::TimesPoints() const {
  const Json figures = PointFiguresOf({});
  return std::ranges::any_of(measured_, [&](const auto& key) { return figures.contains(key); });
}

std::uint64_t Design::SeedMeantAt(const Point& point) const {
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
    const std::int64_t seed = ParseWhole(point.values[axis].text).value_or(-1);
    if (axes_[axis].path == "seed" && seed >= 0) return static_cast<std::uint64_t>(seed);
  }
  return config_.settings.seed;
}

template <class Type>
std::vector<std::string> Design::SweptOfType() const {
  std::vector<std::string> names;
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
    const auto resolved = resolved_.find({axis, points_[first_].values[axis].text});
    if (resolved != resolved_.end() && std::holds_alternative<Type>(resolved->second))
      names.push_back(swept_[axis]);
  }
  return names;
}

std::vector<std::string> Design::SweptText() const { return SweptOfType<std::string>(); }
std::vector<std::string> Design::SweptReal() const { return SweptOfType<double>(); }

std::size_t Design::table_columns() const {
  return static_cast<std::size_t>(std::ranges::count_if(axes_, &SweepAxis::is_column));
}

void Design::AddObservable(std::string name) {
  while (std::ranges::count(observables_, name) > 0) name += "_";
  observables_.push_back(std::move(name));
}

void Design::AddSteadyMeans() {
  for (std::size_t i = 0; i < own_observables_; ++i) AddObservable(observables_[i] + kSteadySuffix);
  for (Point& point : points_) {
    const std::vector<std::size_t> own = point.columns;
    for (const std::size_t column : own) point.columns.push_back(own_observables_ + column);
  }
}

void Design::AddMeasured(const Given& keys) {
  Json blank = SummaryJson(config_, Outcome());
  blank.update(PointFiguresOf({}));
  std::vector<std::string> known;
  for (const auto& [key, value] : blank.items()) {
    // These figures are for a whole process, which several runs share.
    if (value.is_number() && key != "cpu_seconds" && key != "peak_rss_bytes") known.push_back(key);
  }
  for (const std::string_view key : Split(keys.text, ',')) {
    measured_.push_back(
        known[CheckedChoice("figure", {std::string(Trim(key)), keys.origin}, known)]);
    for (Point& point : points_) point.columns.push_back(observables_.size());
    // The time-series files already have a column called "time".
    AddObservable(measured_.back() == "time" ? "end_time" : measured_.back());
  }
  if (TimesPoints() && config_.replications.precision)
    Refuse(keys, "a point is timed for a fixed number of replications; leave out precision");
}

Measures Design::Measure(const Recording& recording) const {
  if (recording.failure) return {};
  const Outcome& outcome = recording.outcome;
  SteadyState steady;
  for (const auto& [time, observables] : recording.samples) steady.Add(config_, time, observables);
  Measures measures{outcome.observables, steady.Result(config_, outcome.observables.size())};
  for (const SteadyMean& mean : measures.steady) measures.values.push_back(mean.mean);
  if (measured_.empty()) return measures;
  Outcome figures = outcome;
  figures.observables.clear();
  Json summary = SummaryJson(config_, figures);
  summary.update(PointFiguresOf(recording.point));
  for (const std::string& key : measured_) measures.values.push_back(summary.at(key));
  return measures;
}

RunConfig Design::ConfigAt(const Point& point) const {
  Request request = request_;
  for (std::size_t axis = 0; axis < point.values.size(); ++axis) {
    request.Set(SweptName(request_.sweep[axis].path), point.values[axis]);
  }
  return Resolve(request, catalogue_, surroundings_);
}

void Design::Admit(std::size_t index, RunConfig config) {
  Point& point = points_[index];
  point.seed = config.settings.seed;
  point.notes = config.notes;
  point.replications = config.replications;
  for (const ObservableSpec& observable : config.model->definition().observables) {
    point.columns.push_back(static_cast<std::size_t>(
        std::ranges::find(observables_, observable.name) - observables_.begin()));
    if (point.columns.back() == observables_.size()) observables_.push_back(observable.name);
  }
  const ConfigLines parameters = ParameterLines(config);
  if (!config_.model) {
    first_ = index;
    config_ = std::move(config);
    fixed_ = parameters;
  }
  std::erase_if(fixed_,
                [&](const auto& line) { return std::ranges::count(parameters, line) == 0; });
  for (std::size_t axis = 0; axis < swept_.size(); ++axis) {
    if (SweptName(request_.sweep[axis].path).is_option) continue;
    std::erase_if(fixed_, [&](const auto& line) { return line.first == swept_[axis]; });
    resolved_[{axis, point.values[axis].text}] =
        std::ranges::find(parameters, swept_[axis], &ConfigLines::value_type::first)->second;
  }
}

Task Design::Prepare(std::size_t point, std::uint64_t replication) const {
  RunConfig config = ConfigAt(points_[point]);
  config.settings.seed = ReplicationSeed(config.settings.seed, replication);
  if (point != first_ || replication > 0) {
    config.settings.samples_between_frames = 0;
    config.settings.timeline = false;
  }
  return {std::move(config.model), std::move(config.settings)};
}

std::string Design::NameOf(std::size_t point, std::uint64_t replication) const {
  std::string name;
  for (std::size_t axis = 0; axis < swept_.size(); ++axis)
    name += swept_[axis] + "=" + points_[point].values[axis].text + ", ";
  return name + "replication " + std::to_string(replication) + " (seed " +
         std::to_string(ReplicationSeed(points_[point].seed, replication)) + ")";
}

std::vector<std::vector<std::string>> Design::SweptValues() const {
  std::vector<std::vector<std::string>> axes;
  for (const SweepAxis& axis : axes_) {
    axes.emplace_back();
    for (const TomlNode& value : axis.values) axes.back().push_back(value.given.text);
  }
  return axes;
}

std::vector<Fact> Design::Facts() const {
  std::vector<Fact> facts = {{"swept names", Join(swept_, ", ")}};
  const std::vector<std::vector<std::string>> values = SweptValues();
  for (std::size_t axis = 0; axis < values.size(); ++axis)
    facts.push_back({"values of " + swept_[axis], Join(values[axis], ", ")});
  std::ranges::move(FactsOf(config_), std::back_inserter(facts));
  std::set<std::string> seen(config_.notes.files.begin(), config_.notes.files.end());
  for (const Point& point : points_) {
    for (const std::string& path : point.notes.files) {
      if (seen.insert(path).second)
        facts.push_back(ContentsOf("input file " + std::to_string(seen.size()), path));
    }
  }
  return facts;
}

// A path is written in full even where its point was refused, so that it means the same anywhere.
Value Design::ValueToWrite(std::size_t axis, const Given& given) const {
  if (const auto resolved = resolved_.find({axis, given.text}); resolved != resolved_.end())
    return resolved->second;
  const bool is_file =
      std::ranges::any_of(config_.model->declared_parameters(), [&](const Declared& parameter) {
        return parameter.is_file && parameter.name == swept_[axis];
      });
  return is_file ? PathAsUtf8(AbsolutePath(given)) : ValueOf(given.text);
}

std::string Design::FormatAxis(std::size_t axis) const {
  std::vector<std::string> items;
  items.reserve(axes_[axis].values.size());
  for (const TomlNode& value : axes_[axis].values)
    items.push_back(FormatToml(ValueToWrite(axis, value.given)));
  return FormatTomlKey(axes_[axis].path) + " = [" + Join(items, ", ") + "]\n";
}

// Where each point makes its own choice, only what the user has fixed is written.
ConfigLines Design::SchedulingLines(const Allocation& allocation) const {
  std::optional<Schedule> schedule = config_.replications.schedule;
  std::optional<std::uint32_t> at_once = config_.replications.at_once;
  if (!VariesScheduling()) {
    schedule = allocation.schedule;
    at_once = schedule == Schedule::kConcurrent ? std::optional(allocation.at_once) : std::nullopt;
  }
  ConfigLines lines;
  if (schedule) lines.emplace_back("schedule", kScheduleNames[Raw(*schedule)]);
  if (at_once) lines.emplace_back("at_once", std::int64_t{*at_once});
  return lines;
}

std::string Design::FormatConfig(const Allocation& allocation) const {
  ConfigLines options = OptionLines(
      config_, VariesScheduling() ? config_.settings.threads : allocation.FixedThreads());
  const Replications& replications = config_.replications;
  options.emplace_back("replications", static_cast<std::int64_t>(replications.least));
  if (replications.precision) {
    options.emplace_back("precision", replications.precision->text);
    options.emplace_back("max_replications", static_cast<std::int64_t>(replications.most));
  }
  if (!measured_.empty()) options.emplace_back("measure", Join(measured_, ","));
  std::ranges::move(SchedulingLines(allocation), std::back_inserter(options));

  std::string sweep;
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
    const std::string& path = axes_[axis].path;
    std::erase_if(
        options, [&](const auto& line) { return line.first == path && SweptName(path).is_option; });
    if (axis == 0 || axis == table_columns())
      sweep += axes_[axis].is_column ? "\n[points]\n" : "\n[sweep]\n";
    sweep += FormatAxis(axis);
  }
  return detail::FormatConfig(options, fixed_) + sweep;
}

}  // namespace pdesmas::detail
