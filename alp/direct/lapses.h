#pragma once

#include <map>

#include "alp/direct/stage.h"
#include "alp/worker/worker_state.h"

namespace pdesmas::detail {

// To relink an entry of a grid takes several cache misses, and to build the lists anew only one
// sweep of the records. So the lists lapse during a stage that changes many and reads none.
class Lapses {
 public:
  explicit Lapses(WorkerState& worker);

  void Begin(Stage& stage);
  // Call before the grid is read, if it has lapsed.
  void End(StoreId grid);
  // Call when the stage's direct cycles have run.
  void EndAll();

 private:
  bool IsUnread(StoreId grid, Stage& stage) const;

  WorkerState& worker_;
  // The grids that may ever lapse, and those of them that the running stage should not read.
  std::vector<StoreId> grids_;
  std::vector<StoreId> unread_;
  Phase phase_{};
  // How many entries changed in the last such stage.
  std::map<std::pair<StoreId, Phase>, std::uint64_t> changes_;
};

}  // namespace pdesmas::detail
