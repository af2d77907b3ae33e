#pragma once

#include "engine/sync/protocol.h"

namespace pdesmas::detail {

// What both conservative engines do with a model that has shared state. Such a model has no
// lookahead, since any cycle may write what the next one reads. So only the cycles at GVT run.
class LockstepProtocol final : public Protocol {
 public:
  explicit LockstepProtocol(Scheduler& scheduler) : scheduler_(scheduler) {}

  Progress Run(const Limits& limits) override {
    return scheduler_.RunAtGvt(limits.events, limits.time);
  }
  bool advances_by_rounds() const override { return true; }

 private:
  Scheduler& scheduler_;
};

}  // namespace pdesmas::detail
