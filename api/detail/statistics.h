// Declares the measures that start from a list of terms.
#pragma once

#include "../../core/input/parameters.h"
#include "../../core/serial/enum_names.h"
#include "../types/measure.h"
#include "definition.h"
#include "terms.h"

namespace pdesmas::detail {

struct Terms {
  Source source;
  OrderSpec::List list;
};

template <class Handle, class Term>
Terms TermsOf(const Handle& over, Term term) {
  return {over.id(), MakeLister(TermOver<Handle, Term>{term})};
}

// These throw a ModelError for bad arguments.
Measure<double> AddCount(Definition& definition, const Terms& terms);
Measure<double> AddVariance(Definition& definition, const Terms& terms);
// A quantile, unless there is a function of all the terms.
Measure<double> AddOrderStatistic(Definition& definition, const Terms& terms, double fraction,
                                  std::function<double(std::span<const double>)> of_all = {});
CountsMeasure AddHistogram(Definition& definition, const Terms& terms, Range range, int bins,
                           bool of_floats);
CountsMeasure AddCountsByName(Definition& definition, const Source& source, CountValues counter,
                              const std::vector<EnumName>& names);

// A column for each count, and one plot of them all.
void ObserveCounts(Definition& definition, const std::string& name, const CountsMeasure& counts);

}  // namespace pdesmas::detail
