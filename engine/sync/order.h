#pragma once

#include <cstdint>

namespace pdesmas::detail {

// What the coordinator tells all workers to do after a GVT round. Each order comes with a limit,
// which is a virtual time. "Drained" means that every cycle up to the limit has committed, that
// none after it stands, and that no packet is in flight.
enum class Order : std::uint8_t {
  kRun,          // run events up to the limit
  kFreeze,       // run nothing later than you have already, so that a limit can be agreed on
  kRollBack,     // undo all cycles after the limit, and then run up to it
  kHandOver,     // drained: give cells to their new owners
  kMigrate,      // drained: send misplaced agents to the workers that own their cells
  kFreeHistory,  // drained: give all history's memory back
  kSave,         // drained: write a share of a checkpoint
  kFinish,       // drained: report the final state, unless the limit is negative
  kExit,
};

}  // namespace pdesmas::detail
