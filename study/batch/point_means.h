#pragma once

#include <map>

#include "core/math/estimate.h"
#include "study/batch/measures.h"
#include "study/config/replications.h"

namespace pdesmas::detail {

// The observables of one point's runs, gathered in order of replication so that the means are the
// same bit for bit under every schedule. Failed runs are only counted.
class PointMeans {
 public:
  explicit PointMeans(std::vector<std::string> observables)
      : observables_(std::move(observables)), last_(observables_.size()) {}

  void Add(const Recording& recording, const Measures& measures);

  const std::vector<std::string>& observables() const { return observables_; }
  std::uint64_t runs() const { return runs_; }
  std::uint64_t failed() const { return failed_; }
  // If there was only one run, a steady-state mean has that run's interval, by batch means.
  Estimate Last(std::size_t observable) const;
  std::uint64_t RunsAtLast(std::size_t observable) const { return last_[observable].count(); }
  const std::vector<Time>& times() const { return times_; }
  // The estimate at one sample, over the runs that reached it and had a value there.
  Estimate At(std::size_t sample, std::size_t observable) const;
  std::uint64_t RunsAt(std::size_t sample, std::size_t observable) const {
    return series_[sample * sampled_ + observable].count();
  }
  // How many of the observables have a series.
  std::size_t sampled() const { return sampled_; }

  // An estimate of how many more runs are needed to reach the precision. Zero once it is reached,
  // or if no more may be run.
  std::uint64_t RunsWanted(const Replications& replications) const;
  bool Reaches(const Precision& precision) const { return Excess(precision) <= 1; }

 private:
  double Excess(const Precision& precision) const;

  std::vector<std::string> observables_;
  std::uint64_t runs_ = 0;
  std::uint64_t failed_ = 0;
  std::vector<RunningMean> last_;
  // Of each steady-state mean, in the latest run.
  std::map<std::size_t, double> intervals_within_a_run_;
  std::vector<Time> times_;
  std::size_t sampled_ = 0;
  std::vector<RunningMean> series_;
  // A cache of Student's t factors, by the number of runs.
  mutable std::map<std::uint64_t, double> student_factors_;
};

}  // namespace pdesmas::detail
