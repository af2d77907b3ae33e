#pragma once

#include <cstdint>
#include <vector>

#include "core/clock.h"
#include "core/ids.h"
#include "core/memory/bytes.h"

namespace pdesmas::detail {

// One worker's end of the channels to all the others. Batches between two workers arrive whole,
// once and in order; nothing else is promised.
class Channels {
 public:
  virtual ~Channels() = default;

  virtual WorkerId self() const = 0;
  virtual std::uint32_t workers() const = 0;
  // The latency that the job measured between hosts, or zero on one host.
  virtual Seconds latency() const { return {}; }
  virtual void Send(WorkerId to, Buffer batch) = 0;
  // Replaces `batches` with what has arrived. Never blocks.
  virtual void Receive(std::vector<Buffer>& batches) = 0;
};

}  // namespace pdesmas::detail
