#pragma once

namespace pdesmas::detail {

// Computes for this much processor time, to stand in for an agent that deliberates.
void BurnProcessorTime(double microseconds);

}  // namespace pdesmas::detail
