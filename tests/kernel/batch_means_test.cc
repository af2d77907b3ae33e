#include "core/math/batch_means.h"

#include <gtest/gtest.h>

#include <cmath>

#include "core/math/random.h"

namespace pdesmas::detail {
namespace {

struct IntervalTally {
  int covered = 0;
  int flagged = 0;
};

// Of 1,000 stationary autoregressive series whose mean is 0.
IntervalTally TallyIntervals(double correlation, int length) {
  IntervalTally tally;
  Random random(OriginKey(7));
  for (int series = 0; series < 1000; ++series) {
    BatchMeans means;
    double value = random.Normal(0, 1);
    for (int i = 0; i < length; ++i) {
      value = correlation * value + random.Normal(0, std::sqrt(1 - correlation * correlation));
      means.Add(value);
    }
    const SteadyMean found = means.Result();
    tally.covered += std::abs(found.mean) <= found.ci95 ? 1 : 0;
    tally.flagged += found.correlated ? 1 : 0;
  }
  return tally;
}

TEST(BatchMeans, IntervalsCoverTheMeanOfALongCorrelatedSeries) {
  for (const auto& [correlation, length] : {std::pair{0.0, 37}, {0.5, 999}, {0.9, 4321}}) {
    const IntervalTally tally = TallyIntervals(correlation, length);
    EXPECT_NEAR(tally.covered, 950, 25) << correlation;
    EXPECT_LT(tally.flagged, 50) << correlation;
  }
}

TEST(BatchMeans, ASeriesThatIsTooShortForItsCorrelationIsFlagged) {
  for (const auto& [correlation, length] : {std::pair{0.9, 100}, {0.99, 2000}}) {
    const IntervalTally tally = TallyIntervals(correlation, length);
    EXPECT_LT(tally.covered, 900) << correlation;
    EXPECT_GT(tally.flagged, 950) << correlation;
  }
}

TEST(BatchMeans, LeavesOutWhatIsMissingAndKeepsAConstantExact) {
  BatchMeans means;
  means.Add(NAN);
  EXPECT_TRUE(std::isnan(means.Result().mean));
  means.Add(0.1);
  EXPECT_TRUE(std::isnan(means.Result().ci95));
  for (int i = 0; i < 2000; ++i) means.Add(i % 2 == 0 ? 0.1 : NAN);
  const SteadyMean found = means.Result();
  EXPECT_EQ(std::tuple(found.mean, found.ci95, found.samples, found.correlated),
            std::tuple(0.1, 0.0, 1001U, false));
}

}  // namespace
}  // namespace pdesmas::detail
