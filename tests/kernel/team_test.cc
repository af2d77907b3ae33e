// The team of threads, and the choice of how many to use. The governor meets imagined machines.
#include "core/threads/team.h"

#include <gtest/gtest.h>

#include <numeric>

#include "core/threads/governor.h"
#include "core/threads/slot_pool.h"

namespace pdesmas::testing {
namespace {

using detail::Part;
using detail::Team;

TEST(Team, RunsEachPartOnceAndRethrowsTheFirstPartsException) {
  for (const Team::Forcing forcing : {Team::Forcing::kNone, Team::Forcing::kAll}) {
    Team team({5, forcing});
    for (std::size_t parts = 0; parts < 40; ++parts) {
      std::vector<int> runs(parts);
      team.Run(1 + parts % 5, parts, [&](Part part) { ++runs[part.index]; });
      EXPECT_EQ(runs, std::vector<int>(parts, 1));
    }
    try {
      team.Run(4, 20, [](Part part) {
        if (part.index % 7 == 6) throw std::runtime_error(std::to_string(part.index));
      });
      ADD_FAILURE();
    } catch (const std::runtime_error& error) {
      EXPECT_STREQ(error.what(), "6");
    }
  }
}

TEST(Team, LetsAThreadBeAloneButNotWhileAnotherHoldsPointers) {
  Team team({4, Team::Forcing::kAll});
  std::vector<int> shared{0};
  team.Run(4, 4, [&](Part part) {
    for (int i = 0; i < 300; ++i) {
      const int* const last = &shared.back();
      EXPECT_EQ(*last + 1, std::ssize(shared));
      if (part.index % 2 == 0) {
        team.Alone([&] { shared.push_back(static_cast<int>(shared.size())); });
      } else {
        team.Alone([] {}, true);
        EXPECT_EQ(last, &shared.back());
      }
      team.Yield();
    }
  });
  EXPECT_EQ(shared.size(), 601U);
}

TEST(SlotPool, ReusesOnOneThreadWhatAnotherHasGivenUp) {
  Team team({2, Team::Forcing::kAll});
  detail::SlotPool pool(team);
  std::uint32_t end = 0;
  std::vector<std::uint32_t> taken;
  for (int round = 0; round < 200; ++round) {
    const std::vector<std::uint32_t> old = std::exchange(taken, {});
    pool.Split(2, 100);
    team.Run(2, 2, [&](Part part) {
      for (int i = 0; i < 100 && part.index == 0; ++i)
        taken.push_back(pool.Take([&] { return end++; }));
      for (std::size_t i = 0; i < old.size() && part.index == 1; ++i) pool.Give(old[i]);
    });
    pool.Join();
    EXPECT_EQ(pool.taken() - pool.given(), 100U);
    EXPECT_EQ(pool.vacant(), end - 100);
  }
  EXPECT_LT(end, 600U);
}

// Gives the time of a run over that on one thread. `time_of(step, threads)` is in milliseconds.
double ImaginedTime(std::uint32_t cores, int steps,
                    const std::function<double(int, std::uint32_t)>& time_of) {
  Team team({cores});
  detail::ThreadLog log;
  detail::Governor governor(team, log);
  double time = 0;
  double alone = 0;
  for (int step = 0; step < steps; ++step) {
    const std::uint32_t threads = governor.Threads(1000);
    governor.Note(threads, 1000, Milliseconds(time_of(step, threads)));
    time += time_of(step, threads);
    alone += time_of(step, 1);
  }
  return time / alone;
}

TEST(Governor, KeepsThreadsThatPay) {
  for (const double step : {0.1, 1.0, 100.0})
    EXPECT_LT(ImaginedTime(8, 1000, [&](int, std::uint32_t threads) { return step / threads; }),
              0.15)
        << step;
}

TEST(Governor, LosesLittleHoweverBadlyThreadsDo) {
  for (const double slower : {1.1, 2.0, 10.0}) {
    EXPECT_LT(
        ImaginedTime(8, 5000, [&](int, std::uint32_t threads) { return threads > 1 ? slower : 1; }),
        1.03)
        << slower;
  }
}

TEST(Governor, GivesUpAHelperThatKeepsLosingItsCore) {
  const auto time_of = [](int step, std::uint32_t threads) {
    return threads == 1 ? 0.2 : step % 10 == 0 ? 4 : 0.1;
  };
  EXPECT_LT(ImaginedTime(2, 20000, time_of), 1.05);
}

TEST(Governor, ForgivesOneLongStall) {
  const auto time_of = [](int step, std::uint32_t threads) {
    return threads == 1 ? 1 : step == 5 ? 50 : 0.5;
  };
  EXPECT_LT(ImaginedTime(2, 1000, time_of), 0.6);
}

// Its caller may stay on one thread for reasons of its own, as for cycles too light for a batch.
TEST(Governor, DoesNotTakeAStallForTheCostOfTheWork) {
  Team team({2});
  detail::ThreadLog log;
  detail::Governor governor(team, log);
  for (int step = 1; step <= 100; ++step) {
    governor.Note(1, 1000, Milliseconds(step % 10 == 0 ? 8 : 0.5));
    EXPECT_LT(1000 * governor.cost(), Milliseconds(0.6)) << step;
  }
  EXPECT_GT(1000 * governor.cost(), Milliseconds(0.4));
}

TEST(Governor, FollowsWorkThatGetsHeavierOrCeasesToDivide) {
  EXPECT_LT(
      ImaginedTime(2, 2000,
                   [](int step, std::uint32_t threads) { return (1 + step / 100.0) / threads; }),
      0.56);
  const auto ceases = [](int step, std::uint32_t threads) {
    return step < 100 ? 10.0 / threads : threads > 1 ? 3 : 1;
  };
  EXPECT_LT(ImaginedTime(2, 20000, ceases), 1.05);
}

TEST(Governor, FindsThatFewerThreadsPayWhenSomeCoresAreBusy) {
  const auto time_of = [](int, std::uint32_t threads) { return threads > 8 ? 3.0 : 1.0 / threads; };
  EXPECT_LT(ImaginedTime(32, 20000, time_of), 0.3);
}

}  // namespace
}  // namespace pdesmas::testing
