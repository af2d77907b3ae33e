#pragma once

#include "study/batch/measures.h"
#include "study/config/run_facts.h"
#include "study/schedule/recording.h"

namespace pdesmas::detail {

// The points at which a request's replications run: every combination of its sweep, or just one.
class Design {
 public:
  struct Point {
    // As the user gave them, one for each swept name.
    std::vector<Given> values;
    std::uint64_t seed = 0;
    // For each observable at this point, its index in Design::observables().
    std::vector<std::size_t> columns{};
    // Why all its runs will fail, if that is known beforehand.
    std::optional<std::string> refusal{};
    // Of its RunConfig.
    InputNotes notes{};
    Replications replications{};
  };

  // Checks every point, and throws an InputError if none can run.
  Design(Request request, const Catalogue& catalogue, Environment environment);

  const std::vector<Point>& points() const { return points_; }
  const std::vector<std::string>& swept() const { return swept_; }
  // How many of those, from the first, are the columns of a table of points.
  std::size_t table_columns() const;
  // The model's observables, then their steady-state means, then the figures that --measure names.
  const std::vector<std::string>& observables() const { return observables_; }
  // The steady-state means among them.
  std::span<const std::string> steady() const {
    return std::span(observables_)
        .subspan(own_observables_, config_.warm_up ? own_observables_ : 0);
  }
  // The index and the config of the first point that can run.
  std::size_t first() const { return first_; }
  const RunConfig& config() const { return config_; }
  Measures Measure(const Recording& recording) const;
  // The number of runs, unless a precision calls for more.
  std::uint64_t least_runs() const { return least_runs_; }
  // Whether the points differ in how many runs they have, or in how those share the workers.
  bool VariesScheduling() const;
  // Whether --measure names a figure of a whole point, which must then have the workers to itself.
  bool TimesPoints() const;
  // The parameters that all points share.
  const ConfigLines& fixed() const { return fixed_; }

  // Any thread may call it. Only replication 0 of the first point records frames and a timeline.
  Task Prepare(std::size_t point, std::uint64_t replication) const;
  // "regrowth=5, replication 3 (seed 3000000022)".
  std::string NameOf(std::size_t point, std::uint64_t replication) const;
  // A config file that repeats the whole batch.
  std::string FormatConfig(const Allocation& allocation) const;
  // The values of each axis, as the user gave them.
  std::vector<std::vector<std::string>> SweptValues() const;
  // The swept parameters whose values are text, even where they look like numbers.
  std::vector<std::string> SweptText() const;
  std::vector<std::string> SweptReal() const;
  // What must be the same on all ranks.
  std::vector<Fact> Facts() const;

 private:
  template <class Type>
  std::vector<std::string> SweptOfType() const;
  RunConfig ConfigAt(const Point& point) const;
  std::uint64_t SeedMeantAt(const Point& point) const;
  void Admit(std::size_t index, RunConfig config);
  Value ValueToWrite(std::size_t axis, const Given& given) const;
  std::string FormatAxis(std::size_t axis) const;
  ConfigLines SchedulingLines(const Allocation& allocation) const;
  void AddObservable(std::string name);
  void AddSteadyMeans();
  void AddMeasured(const Given& keys);

  Request request_;
  // The axes' values are here alone, so that the request is cheap to copy for each run.
  std::vector<SweepAxis> axes_ = request_.sweep;
  const Catalogue& catalogue_;
  Environment surroundings_;
  std::vector<std::string> swept_;
  std::vector<Point> points_;
  std::vector<std::string> observables_;
  std::size_t own_observables_ = 0;
  std::vector<std::string> measured_;
  std::size_t first_ = 0;
  std::uint64_t least_runs_ = 0;
  RunConfig config_;
  ConfigLines fixed_;
  // Swept values as the model parsed them, by axis and original text.
  std::map<std::pair<std::size_t, std::string>, Value> resolved_;
};

}  // namespace pdesmas::detail
