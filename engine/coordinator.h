#pragma once

#include <exception>

#include "engine/chronicle.h"
#include "engine/settings.h"
#include "engine/wave.h"

namespace pdesmas::detail {

// Worker 0's extra job: it reads each wave's merged report, and decides what all do next.
class Coordinator {
 public:
  Coordinator(const Plan& plan, const EngineSettings& settings, RunObserver& observer);

  Verdict Judge(Report report, Seconds now);
  // After the verdict to exit. Throws whatever ended the run early.
  Outcome TakeOutcome();

 private:
  enum class State : std::uint8_t {
    kRunning,
    kFreezing,
    kDraining,
    kMigrating,
    kHalting,
    kFinishing
  };

  void Record(Report& report, Seconds now);
  void Halt(std::exception_ptr reason);
  void AdvanceGvt(const Report& report);
  Verdict::Order NextOrder(const Report& report, Seconds now);

  const Plan& plan_;
  const EngineSettings& settings_;
  Chronicle chronicle_;
  State state_ = State::kRunning;
  Gvt gvt_;
  Time limit_;
  std::uint64_t stray_cycles_ = 0;
  std::uint64_t rounds_ = 0;
  Seconds finished_{};
  std::exception_ptr failure_;
  Remains remains_;
};

}  // namespace pdesmas::detail
