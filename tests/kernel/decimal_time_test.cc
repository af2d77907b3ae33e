// Decimal steps land on decimal times, and all other times stay as they are.
#include <gtest/gtest.h>

#include "alp/output/sample_clock.h"
#include "api/types/every.h"
#include "api/types/when.h"
#include "core/errors.h"
#include "core/math/random.h"
#include "core/text.h"

namespace pdesmas::testing {
namespace {

double Lands(double now, When when) { return when.Resolve({Time(now)}).time.value; }

// As the parser of the standard library rounds it.
double Decimal(std::int64_t digits, int places) {
  return *detail::ParseFinite(std::to_string(digits) + "e-" + std::to_string(places));
}

TEST(DecimalTimes, StepsLandOnDecimalsHoweverLongTheRun) {
  for (const auto& [digits, places] :
       {std::pair(1, 1), {3, 1}, {7, 2}, {11, 1}, {25, 3}, {1, 6}, {1, 9}, {125, 5}}) {
    const double step = Decimal(digits, places);
    for (const std::int64_t first : {0, 999'000, 1'000'000'000}) {
      for (std::int64_t count = first; count < first + 3000; ++count) {
        const double now = Decimal(count * digits, places);
        const double next = Decimal((count + 1) * digits, places);
        ASSERT_EQ(Lands(now, After(step)), next) << step << " " << count;
        ASSERT_EQ((Time(now) + step).value, next);
        if (digits < 100) {
          ASSERT_EQ(Lands(now, At(Time(static_cast<double>(count + 1) * step))), next)
              << step << " " << count;
        }
      }
    }
  }
}

TEST(DecimalTimes, MixedStepsAddUpExactly) {
  Random random(detail::OriginKey(1));
  const std::vector<std::pair<double, int>> steps = {{0.1, 100},  {3 * 0.1, 300}, {1, 1000},
                                                     {0.25, 250}, {0.001, 1},     {2.345, 2345}};
  for (int walk = 0; walk < 200; ++walk) {
    double now = 0;
    for (std::int64_t thousandths = 0; now < 300;) {
      const auto [step, size] = random.Pick(steps);
      now = Lands(now, After(step));
      ASSERT_EQ(now, Decimal(thousandths += size, 3)) << step;
    }
  }
}

TEST(DecimalTimes, FractionsOfTheClockMeetSamplesAndRepeats) {
  for (const double parts : {3, 7, 24, 52, 60, 365, 86'400}) {
    const detail::SampleClock samples(Time(1e4), 1 / parts);
    double now = 0;
    for (std::uint64_t count = 1; count <= 3000; ++count) {
      ASSERT_EQ(Every(1 / parts).After({Time(now)}).time, samples[count]);
      if (count >= 5) {
        ASSERT_EQ(Every(1 / parts).From(samples[5]).After({Time(now)}).time, samples[count]);
      }
      now = Lands(now, After(1 / parts));
      ASSERT_EQ(now, samples[count].value) << parts;
    }
  }
}

TEST(DecimalTimes, WholeAndRandomTimesAreNotTouched) {
  Random random(detail::OriginKey(2));
  for (int i = 0; i < 200'000; ++i) {
    const double scale = std::ldexp(1, random.Below(20) - 10);
    const double whole = random.Below(5000);
    const double odd = random.Exponential(100 * scale);
    const double delay = random.Exponential(scale);
    for (const auto& [now, span] :
         {std::pair(whole, delay), {odd, delay}, {odd, whole}, {whole, scale}}) {
      ASSERT_EQ(Lands(now, After(span)), now + span);
      ASSERT_EQ(Lands(now, At(Time(now + span))), now + span);
    }
  }
  EXPECT_EQ(Lands(4, At(Time(5).Next())), Time(5).Next().value);
  EXPECT_EQ(Lands(0.3, At(Time(0.3).Next())), Time(0.3).Next().value);
  EXPECT_EQ(Lands(1 + 0x1p-50, After(1)), 2 + 0x1p-50);
}

TEST(DecimalTimes, ATimeThatWasRoundedUpIsNotInThePast) {
  EXPECT_EQ(Lands(0.8, At(Time(0.7 + 0.1))), 0.8);
  EXPECT_EQ(Lands(1, At(Time(1 - 0x1p-53))), 1);
  EXPECT_THROW(Lands(0.8, At(Time(0.7999999))), ModelError);
}

// The conservative engines bound all later messages by the earliest time plus the lookahead.
TEST(DecimalTimes, ASumNeverFallsAsTheTimeRises) {
  for (const double span : {0.1, 0.07, 1.0, 0.25, 1.0 / 24}) {
    for (int count = 1; count < 500; ++count) {
      for (const double centre : {count * 0.01, count * span}) {
        Time time(centre * (1 - 0x1p-45));
        for (; time.value < centre * (1 + 0x1p-45); time = time.Next())
          ASSERT_LE(time + span, time.Next() + span) << span << " " << centre;
      }
    }
  }
}

}  // namespace
}  // namespace pdesmas::testing
