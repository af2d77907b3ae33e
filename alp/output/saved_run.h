#pragma once

#include <vector>

#include "alp/output/share.h"
#include "core/clock.h"
#include "core/serial/digest.h"

namespace pdesmas::detail {

// What a checkpoint holds besides the workers' shares.
struct Milestone {
  // Every cycle up to this time has run, and none after it.
  Time time;
  std::uint64_t committed = 0;
  Seconds wall{};
  Digest samples;
  // `population` and `id_end` keep their values from the start of the run. The population decides
  // how spaces are cut into cells, and so the order of neighbours.
  std::vector<std::uint64_t> population;
  std::uint64_t id_end = 0;
  // Whether the model's stop condition has ended the run.
  bool stopped = false;
  PDESMAS_FIELDS(time, committed, wall, samples, population, id_end, stopped)
};

// A checkpoint from which a run can resume.
struct SavedRun {
  Milestone milestone;
  // Streams the blocks of all shares. Any thread may call it.
  std::function<void(const TakeBlock&)> read;

  void Visit(const Definition& definition, ShareVisitor& visitor) const {
    read([&](Bytes block) { ReadShareBlock(definition, milestone.time, block, visitor); });
  }
};

}  // namespace pdesmas::detail
