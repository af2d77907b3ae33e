#include "throttling/track.h"

#include <gtest/gtest.h>

namespace pdesmas::detail {
namespace {

TEST(Track, StaysSmallAndKeepsItsEndsItsHoldsAndItsDeepestRollback) {
  Track track(100);
  for (int i = 0; i < 100'000; ++i) {
    track.MoveTo(Seconds(i), Time(i));
    track.AddHold(Seconds(0.5));
    if (i == 777) track.RollBack(Seconds(i + 0.75), Time(i), Time(3));
  }
  track.MoveTo(Seconds(100'000), Time::Never());

  const std::vector<Track::Step>& steps = track.steps();
  EXPECT_GE(steps.size(), 45U);
  EXPECT_LE(steps.size(), 100U);
  EXPECT_EQ(steps.front().start, Seconds(0));
  EXPECT_EQ(steps.back().start, Seconds(100'000));
  Seconds held{};
  for (const Track::Step& step : steps) held += step.held;
  EXPECT_EQ(held, Seconds(50'000));
  EXPECT_EQ(steps.front().undone_from, Time(777));
  EXPECT_EQ(steps.front().undone_to, Time(3));
  EXPECT_EQ(std::ranges::count(steps, Time::Never(), &Track::Step::undone_to), steps.size() - 1);
}

}  // namespace
}  // namespace pdesmas::detail
