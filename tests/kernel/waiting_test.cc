// What a worker's thread does between its steps.
#include <gtest/gtest.h>

#include "engine/threads/core_sharing.h"
#include "engine/threads/idler.h"

namespace pdesmas::testing {
namespace {

TEST(Idler, NapsOnlyOnceGvtHasStoodStill) {
  for (const Seconds cycle : {Seconds(1e-6), Seconds(1e-3)}) {
    detail::Idler idler;
    idler.NoteGvtMoved(Seconds(5));
    EXPECT_EQ(idler.NapAt(Seconds(5.0001), cycle), Seconds(0));
    EXPECT_GT(idler.NapAt(Seconds(5.01), cycle), Seconds(0));
  }
}

TEST(Idler, KeepsNapsShorterThanTheRoundsOfAMovingGvt) {
  detail::Idler idler;
  idler.NoteWork(Seconds(1), Seconds(1));
  EXPECT_EQ(idler.NapAt(Seconds(1), Seconds(1e-3)), Seconds(1e-3));
  for (int round = 1; round <= 100; ++round) idler.NoteGvtMoved(Seconds(1 + round * 100e-6));
  EXPECT_EQ(idler.NapAt(Seconds(1.01), Seconds(1e-3)), Seconds(0));
}

// The share of a second that a worker spends in yields, if one in `late_one_in` takes 3 ms.
double ShareInYields(detail::CoreSharing& sharing, Seconds start, int late_one_in) {
  constexpr Seconds kSlice{40e-6};
  Seconds yielded{};
  int yields = 0;
  for (Seconds now = start; now < start + Seconds(1); now += kSlice) {
    if (!sharing.YieldsAt(now)) continue;
    const Seconds took = ++yields % late_one_in == 0 ? Seconds(3e-3) : kSlice;
    sharing.NoteYield(now, now + took);
    now += took;
    yielded += took;
  }
  return yielded / Seconds(1);
}

TEST(CoreSharing, StopYieldingBesideABusyProgramAndStartAgainWhenItEnds) {
  for (const unsigned sharers : {2U, 8U}) {
    detail::CoreSharing sharing(sharers, Seconds(40e-6));
    EXPECT_LT(ShareInYields(sharing, Seconds(0), 2), 0.2);
    EXPECT_NEAR(ShareInYields(sharing, Seconds(1.2), 1000000), 0.5, 0.01);
  }
}

TEST(CoreSharing, StartAgainAtOneMomentForAll) {
  for (const Seconds alarm : {Seconds(0.01), Seconds(0.08)}) {
    detail::CoreSharing sharing(2, Seconds(40e-6));
    for (int late = 0; late < 2; ++late) sharing.NoteYield(Seconds(0), alarm);
    EXPECT_FALSE(sharing.YieldsAt(Seconds(0.099)));
    EXPECT_TRUE(sharing.YieldsAt(Seconds(0.101)));
  }
}

TEST(CoreSharing, GoOnDespiteOneLongChore) {
  detail::CoreSharing sharing(2, Seconds(40e-6));
  sharing.NoteYield(Seconds(0), Seconds(10));
  EXPECT_TRUE(sharing.YieldsAt(Seconds(10)));
}

}  // namespace
}  // namespace pdesmas::testing
