// The linker sends the program's calls of the clock functions here. See `--wrap` in tests/BUILD.
#include "tests/support/clock_reads.h"

#include <chrono>
#include <ctime>

namespace pdesmas::testing {
namespace {

thread_local std::uint64_t clock_reads = 0;

}  // namespace

using Steady = std::chrono::steady_clock::time_point;
using System = std::chrono::system_clock::time_point;

Steady RealSteadyNow() asm("__real__ZNSt6chrono3_V212steady_clock3nowEv");
Steady CountedSteadyNow() asm("__wrap__ZNSt6chrono3_V212steady_clock3nowEv");
System RealSystemNow() asm("__real__ZNSt6chrono3_V212system_clock3nowEv");
System CountedSystemNow() asm("__wrap__ZNSt6chrono3_V212system_clock3nowEv");
int RealGetTime(clockid_t clock, timespec* time) asm("__real_clock_gettime");
int CountedGetTime(clockid_t clock, timespec* time) asm("__wrap_clock_gettime");

Steady CountedSteadyNow() {
  ++clock_reads;
  return RealSteadyNow();
}

System CountedSystemNow() {
  ++clock_reads;
  return RealSystemNow();
}

int CountedGetTime(clockid_t clock, timespec* time) {
  ++clock_reads;
  return RealGetTime(clock, time);
}

std::uint64_t RealClockReads() { return clock_reads; }

}  // namespace pdesmas::testing
