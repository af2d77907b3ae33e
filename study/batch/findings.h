#pragma once

#include "core/serial/digest.h"
#include "study/batch/design.h"
#include "study/batch/point_means.h"
#include "study/results/page.h"

namespace pdesmas::detail {

// Aggregates the results of a batch's runs, for the summary and the report.
class Findings {
 public:
  Findings(const Design& design, const Allocation& allocation)
      : design_(design), staffing_(allocation) {}

  void AddRun(std::size_t point, std::uint64_t replication, const Recording& recording,
              const SteadyMeans& steady);
  void AddPoint(std::size_t point, const PointMeans& means);
  // Takes the whole batch's layout, times and memory.
  void Close(const Outcome& costs, bool interrupted);

  Json Summary() const;
  std::string Text() const;
  std::string Report() const;
  // Empty if no run failed.
  std::string DescribeFailures() const;

 private:
  void AddAnimation(std::size_t point, const Recording& recording);
  void Plot(const PointMeans& means, PlottedPoint& plotted) const;
  std::string ScheduleName() const;
  std::string Heading() const;
  std::string Table() const;
  Json PointJson(std::size_t point) const;

  const Design& design_;
  const RunConfig& config_ = design_.config();
  Allocation staffing_;
  std::uint64_t runs_ = 0;
  std::uint64_t failed_ = 0;
  Digest digest_;
  Counters counters_;
  std::vector<Cause> stores_;
  std::uint64_t gvt_rounds_ = 0;
  std::uint64_t site_updates_ = 0;
  RoutingFigures routing_;
  bool reproducible_ = true;
  Outcome total_;
  // Whether each point reached the requested precision. Empty if none was requested.
  std::vector<bool> precise_;
  // Each run's summary. Empty for a sweep.
  Json summaries_ = Json::array();
  Page page_{"", design_.fixed(), design_.swept(), design_.table_columns()};
};

}  // namespace pdesmas::detail
