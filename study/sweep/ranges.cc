#include "study/sweep/ranges.h"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

#include "core/math/portable.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

constexpr Range kRangeEnds = Between(-1e300, 1e300);
constexpr int kRangeDigits = 15;
// Exp(Log(x)) has fewer correct digits than a sum.
constexpr int kLogarithmicDigits = 12;

int DecimalExponentOf(double number) {
  const std::string text = fmt::format("{:.14e}", number);
  return std::stoi(text.substr(text.find('e') + 1));
}

// Rounds at the place where `scale` has the last of its `digits`. So 3 * 0.1 becomes 0.3, and
// -0.3 + 3 * 0.1 becomes 0.
double RoundedLike(double number, double scale, int digits) {
  const int exponent = DecimalExponentOf(scale);
  const std::string text = exponent < digits ? fmt::format("{:.{}f}", number, digits - 1 - exponent)
                                             : fmt::format("{:.{}e}", number, digits - 1);
  return ParseFinite(text).value_or(number) + 0.0;  // which turns -0 into 0
}

}  // namespace

bool SweepRange::IsOne(const TomlNode& node) {
  return node.sort == TomlNode::Sort::kTable &&
         std::ranges::any_of(node.children, [](const TomlNode& child) {
           return child.sort == TomlNode::Sort::kValue &&
                  (child.key == "from" || child.key == "to");
         });
}

SweepRange::SweepRange(const std::string& name, const TomlNode& table) : name_(name) {
  table.RefuseKeysBut({"from", "to", "step", "count", "log"});
  from_ = table.Require("from").AsValue();
  to_ = table.Require("to").AsValue();
  step_ = table.Value("step");
  logarithmic_ = CheckedFlag("log", table.Value("log").value_or(Given{"false"}));
  first_ = CheckedReal("the start of " + name, from_, logarithmic_ ? Above(0) : kRangeEnds);
  last_ = CheckedReal("the end of " + name, to_, logarithmic_ ? Above(0) : kRangeEnds);
  if (const std::optional<Given> count = table.Value("count"))
    count_ = CheckedWhole("count", *count, Between(2, kMostPoints));
  if (step_ && (count_ || logarithmic_))
    Refuse(*step_, "the range of " + Quoted(name) + " has a step, and so takes no count or log");
  if (is_sampled() && first_ > last_)
    Refuse(to_, "the range of " + Quoted(name) + " ends before it starts");
}

double SweepRange::Interpolate(double low, double high, double share) const {
  if (!logarithmic_) return low + share * (high - low);
  return PortableExp(PortableLog(low) + share * (PortableLog(high) - PortableLog(low)));
}

void SweepRange::RequireExactEnds() const {
  if (std::max(std::abs(first_), std::abs(last_)) >= 0x1p53)
    Refuse(from_, "the range of " + Quoted(name_) + " goes beyond 2^53; give it a step");
}

// `steps` is how many lead from the start to the end.
void SweepRange::CheckSteps(const Given& step, double steps) const {
  if (!(steps >= 0) || ParseFinite(step.text) == 0)
    Refuse(step,
           "a step of " + step.text + " does not lead from " + from_.text + " to " + to_.text);
  if (steps >= kMostPoints)
    Refuse(step, "the range of " + Quoted(name_) + " has over 100,000 values");
}

// Seeds may be too large for a double, so these are worked out as integers.
std::optional<std::vector<Given>> SweepRange::WholeSteps(const Given& given) const {
  const std::optional<std::int64_t> first = ParseWhole(from_.text);
  const std::optional<std::int64_t> last = ParseWhole(to_.text);
  const std::optional<std::int64_t> step = ParseWhole(given.text);
  if (!first || !last || !step) return std::nullopt;
  const __int128_t span = __int128_t{*last} - *first;
  CheckSteps(given, static_cast<double>(span) / static_cast<double>(*step));
  std::vector<Given> values;
  for (__int128_t i = 0; i <= span / *step; ++i)
    values.push_back(ValueOf(std::to_string(static_cast<std::int64_t>(*first + i * *step))));
  return values;
}

std::vector<Given> SweepRange::Steps(const Given& given) const {
  const double step = CheckedReal("step", given, kRangeEnds);
  if (std::optional<std::vector<Given>> whole = WholeSteps(given)) return *whole;
  CheckSteps(given, (last_ - first_) / step);
  const double scale = std::max(std::abs(first_), std::abs(last_));
  // The quotient may fall just short of a whole number, so one more step may land on the end.
  const auto steps = static_cast<std::int64_t>((last_ - first_) / step);
  std::vector<Given> values;
  for (std::int64_t i = 0; i <= steps + 1; ++i) {
    const double value = RoundedLike(first_ + static_cast<double>(i) * step, scale, kRangeDigits);
    if (value == RoundedLike(last_, scale, kRangeDigits)) {
      values.push_back(to_);
      break;
    }
    if (i <= steps) values.push_back(i == 0 ? from_ : ValueOf(FormatNumber(value)));
  }
  return values;
}

std::vector<Given> SweepRange::Values(bool whole) const {
  if (!count_) return Steps(step_.value_or(Given()));
  if (whole) RequireExactEnds();
  std::vector<Given> values;
  for (std::int64_t i = 0; i < *count_; ++i) {
    double value =
        Interpolate(first_, last_, static_cast<double>(i) / static_cast<double>(*count_ - 1));
    value = logarithmic_
                ? RoundedLike(value, value, kLogarithmicDigits)
                : RoundedLike(value, std::max(std::abs(first_), std::abs(last_)), kRangeDigits);
    if (i == 0 || i == *count_ - 1) value = i == 0 ? first_ : last_;
    const std::string text = FormatNumber(whole ? std::round(value) + 0.0 : value);
    if (values.empty() || values.back().text != text) values.push_back(ValueOf(text));
  }
  return values;
}

Given SweepRange::Sample(double share, bool whole) const {
  if (!whole)
    return ValueOf(FormatNumber(std::clamp(Interpolate(first_, last_, share), first_, last_)));
  RequireExactEnds();
  const double low = std::ceil(first_);
  const double high = std::floor(last_);
  if (low > high) Refuse(from_, "the range of " + Quoted(name_) + " holds no whole number");
  return ValueOf(
      FormatNumber(std::clamp(std::floor(Interpolate(low, high + 1, share)), low, high) + 0.0));
}

}  // namespace pdesmas::detail
