#pragma once

namespace pdesmas {

// Computes for this much processor time, to stand in for an agent that deliberates.
void Think(double microseconds);

}  // namespace pdesmas
