#pragma once

#include <exception>
#include <string>

namespace pdesmas::detail {

// The limits that can keep a thread or a process from starting, for the end of an error message:
// "; ulimit -u is 100". Empty if none is set.
std::string LimitsOnThreads();

// The error's cause. If memory ran out, this adds the limits that can make an allocation fail.
std::string CauseWithLimits(const std::exception& error);

}  // namespace pdesmas::detail
