#pragma once

#include <string>

#include "detail/definition.h"
#include "detail/statistics.h"

namespace pdesmas {

// The part of a Model that declares tallies, measures, totals and observables.
class MeasuredModel {
 protected:
  Tally AddTally() { return Tally(static_cast<detail::TallyId>(definition_.AddSums(1))); }
  // One that goes back to 0 as each of these instants begins, just after totals are measured. For
  // the samples it does so just after the sample before, so that they miss no addition.
  Tally AddTally(const Every& restarts) {
    const Tally tally = AddTally();
    definition_.restarts.emplace(tally.id(), restarts);
    return tally;
  }

  // Measures. Each goes over a space's public states, a kind's private states, a field's sites, a
  // network's links, or one variable. `term` takes the value and, optionally, the time. If it gives
  // an empty optional, the value is left out. No measure depends on the order of its terms.

  // The term may also give an Eigen vector.
  template <class Store, class Term = std::identity>
  auto Sum(const Store& store, Term term = {}) {
    using Erased = detail::TermOver<Store, Term>;
    using Result = detail::SumOf<detail::ResultOf<Erased>>;
    const std::size_t first = definition_.AddSums(detail::kNumbersIn<Result>);
    definition_.sums[store.id()].push_back({first, detail::MakeAdder(Erased{term})});
    return Measure<Result>{
        [first](std::span<const double> sums) {
          return detail::LoadAs<Result>(std::as_bytes(sums.subspan(first)).data());
        },
        {first}};
  }
  static Measure<double> Sum(Tally tally) {
    return {[tally](std::span<const double> sums) { return sums[detail::Raw(tally.id())]; }};
  }
  template <class Store>
  Measure<double> Count(const Store& store) {
    const Measure<double> count = Sum(store, [](const typename Store::Value&) { return 1; });
    definition_.sums[store.id()].back().counts = true;
    return count;
  }
  // NaN where there is nothing to average.
  template <class Store, class Term = std::identity>
  auto Mean(const Store& store, Term term = {}) {
    auto sum = Sum(store, term);
    Measure<double> count;
    if constexpr (detail::Optional<detail::ResultOf<detail::TermOver<Store, Term>>>) {
      count = detail::AddCount(definition_, detail::TermsOf(store, term));
    } else {
      count = Count(store);
    }
    return decltype(sum){[sum, count](std::span<const double> sums) {
                           auto mean = sum.value(sums);
                           mean /= count.value(sums);
                           return mean;
                         },
                         {sum.needs.front(), count.needs.front()}};
  }

  // The next five are NaN if there are too few terms, or one is NaN.

  // The sum of squares is divided by n - 1.
  template <class Store, class Term = std::identity>
  Measure<double> Variance(const Store& store, Term term = {}) {
    return detail::AddVariance(definition_, detail::TermsOf(store, term));
  }
  template <class Store, class Term = std::identity>
  Measure<double> Minimum(const Store& store, Term term = {}) {
    return Quantile(store, term, 0);
  }
  template <class Store, class Term = std::identity>
  Measure<double> Maximum(const Store& store, Term term = {}) {
    return Quantile(store, term, 1);
  }
  // It interpolates between two terms, as R and NumPy do by default.
  template <class Store, class Term>
  Measure<double> Quantile(const Store& store, Term term, double fraction) {
    return detail::AddOrderStatistic(definition_, detail::TermsOf(store, term), fraction);
  }
  // Any function of all the terms, which it gets in rising order. They are gathered on one worker.
  template <class Store, class Term>
  Measure<double> Statistic(const Store& store, Term term,
                            std::function<double(std::span<const double> sorted)> function) {
    return detail::AddOrderStatistic(definition_, detail::TermsOf(store, term), 0,
                                     std::move(function));
  }

  // Counts in equal bins. The first and the last also take the terms beyond the range.
  template <class Store, class Term>
  detail::CountsMeasure Histogram(const Store& store, Term term, Range range, int bins,
                                  std::string axis = {}) {
    using Result = detail::ResultOf<detail::TermOver<Store, Term>>;
    auto counts = detail::AddHistogram(
        definition_, detail::TermsOf(store, term), range, bins,
        std::same_as<Result, float> || std::same_as<Result, std::optional<float>>);
    counts.axis = std::move(axis);
    return counts;
  }
  // A count for each enumerator of the enum that the term gives.
  template <class Store, class Term = std::identity>
  detail::CountsMeasure CountBy(const Store& store, Term term = {}) {
    using Enum = detail::ResultOf<detail::TermOver<Store, Term>>;
    static_assert(std::is_enum_v<Enum>,
                  "CountBy needs a term that gives an enum; for a bool, use Sum");
    return detail::AddCountsByName(definition_, store.id(),
                                   detail::MakeCounter(detail::TermOver<Store, Term>{term}),
                                   detail::EnumNames<Enum>());
  }

  // Lets cycles Read a measure or tally. It is measured as each instant begins. With `every`, it is
  // measured only at the start and as those instants begin.
  template <class T>
  Total<T> AddTotal(const Measure<T>& measure, std::optional<Every> every = {}) {
    return Total<T>(
        definition_.Add(detail::TotalSpec{[value = measure.value](std::span<const double> sums) {
                                            return detail::Encoded(value(sums));
                                          },
                                          measure.needs, every}));
  }
  Total<> AddTotal(Tally tally, std::optional<Every> every = {}) {
    return AddTotal(Sum(tally), every);
  }

  // Adds a column for each count, called `name_` and its bin's number or its enumerator's name.
  void Observe(const std::string& name, const detail::CountsMeasure& counts) {
    detail::ObserveCounts(definition_, name, counts);
  }
  // Adds a column to series.csv: a measure, or a function of several measures.
  void Observe(const std::string& name, const Measure<double>& measure) {
    definition_.Add(detail::ObservableSpec{name, measure.value});
  }
  template <class Combine, class... T>
  void Observe(const std::string& name, Combine combine, const Measure<T>&... measures) {
    Observe(name, Measure<double>{[=](std::span<const double> sums) {
              return static_cast<double>(combine(measures.value(sums)...));
            }});
  }

  // Ends the run at the first sample at which the predicate holds for the named observables. If it
  // is called again, either condition ends it.
  template <class Predicate, class... Names>
  void StopWhen(Predicate predicate, const Names&... observables) {
    const std::tuple places(definition_.IndexOfObservable(observables, "StopWhen")...);
    definition_.stop_condition =
        [=, earlier = definition_.stop_condition](std::span<const double> values) {
          return (earlier && earlier(values)) ||
                 std::apply([&](auto... place) { return predicate(values[place]...); }, places);
        };
  }

 private:
  friend class ComponentModel;
  friend class Model;
  MeasuredModel() = default;
  ~MeasuredModel() = default;

  detail::Definition definition_;
};

}  // namespace pdesmas
