#pragma once

#include "study/files/toml_file.h"

namespace pdesmas::detail {

inline constexpr std::size_t kMostPoints = 100'000;

// A swept range, such as { from = 0, to = 1, step = 0.1 }. It has a `step`, a `count`, or neither
// if it is to be sampled. Its values are the same on every machine.
class SweepRange {
 public:
  static bool IsOne(const TomlNode& node);
  // Throws an InputError.
  SweepRange(const std::string& name, const TomlNode& table);

  const Given& from() const { return from_; }
  bool is_sampled() const { return !step_ && !count_; }
  // The values of a range that is not sampled. With `whole`, those of a count are rounded to whole
  // numbers, of which each appears once.
  std::vector<Given> Values(bool whole) const;
  // The value that is `share` of the way, for 0 <= share < 1. With `whole`, every whole number of
  // the range has its part of the way.
  Given Sample(double share, bool whole) const;

 private:
  void RequireExactEnds() const;
  void CheckSteps(const Given& step, double steps) const;
  std::optional<std::vector<Given>> WholeSteps(const Given& given) const;
  std::vector<Given> Steps(const Given& given) const;
  double Interpolate(double low, double high, double share) const;
  Given ValueOf(std::string text) const { return {std::move(text), from_.origin}; }

  std::string name_;
  Given from_;
  Given to_;
  double first_ = 0;
  double last_ = 0;
  std::optional<Given> step_;
  std::optional<std::int64_t> count_;
  bool logarithmic_ = false;
};

}  // namespace pdesmas::detail
