#pragma once

#include "study/files/json.h"
#include "throttling/track.h"

namespace pdesmas::detail {

// The steps that report/timeline.js draws, with real times in seconds.
Json TrackJson(const Track& track);

}  // namespace pdesmas::detail
