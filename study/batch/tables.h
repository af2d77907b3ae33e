#pragma once

#include "study/batch/design.h"
#include "study/batch/point_means.h"
#include "study/files/agent_columns.h"

namespace pdesmas::detail {

// Writes a batch's CSV files as its runs arrive. They hold nothing that depends on the schedule or
// the layout.
class Tables {
 public:
  static std::vector<std::string> FileNames(const Design& design);

  Tables(const Design& design, ResultFiles& files);

  void AddRun(std::size_t point, std::uint64_t replication, const Recording& recording,
              const Measures& measures, Team& team);
  void AddMeans(std::size_t point, const PointMeans& means);
  Json AgentTypes() const { return agent_columns_.Types(); }

 private:
  ResultFile& File(const char* name) { return files_.Named(name); }
  std::string SweptCells(std::size_t point) const;
  std::string ObservableCells(std::size_t point, std::span<const double> observables) const;
  std::string IntervalCells(std::size_t point, const SteadyMeans& steady) const;

  const Design& design_;
  ResultFiles& files_;
  AgentColumns trajectory_columns_{design_.config().model->definition(), {}};
  AgentColumns agent_columns_{design_.config().model->definition(),
                              {.private_state = design_.config().settings.list_private_state}};
};

}  // namespace pdesmas::detail
