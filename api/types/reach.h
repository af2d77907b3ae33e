#pragma once

namespace pdesmas {

// What a kind of agent promises with Model::SetReach. Each is a distance along any one axis, and
// may be infinite.
struct Reach {
  // How far from where a cycle begins its immediate reads go, and its immediate writes. The agent's
  // own move is a write.
  double reads = 0;
  double writes = reads;
  // How far other agents move an agent of this kind, in all, within one stage.
  double pushed = 0;
};

}  // namespace pdesmas
