#pragma once

#include <algorithm>
#include <cstdint>

#include "throttling/track.h"

namespace pdesmas::detail {

// Keeps a worker's Track, from how the worker stands at the start of each of its steps.
class Tracker {
 public:
  // Only so many workers have a track.
  static constexpr std::uint32_t kMostWorkers = 16;

  struct State {
    Seconds now{};
    // Of its earliest pending cycle.
    Time time = Time::Never();
    // How many it has had so far.
    std::uint64_t rollbacks = 0;
    bool held = false;
  };

  void Note(const State& state) {
    if (last_.held) track_.AddHold(state.now - last_.now);
    if (state.rollbacks > last_.rollbacks && state.time < Time::Never()) {
      track_.RollBack(state.now, std::max(reached_, state.time), state.time);
    } else {
      track_.MoveTo(state.now, state.time);
    }
    if (state.time < Time::Never()) reached_ = state.time;
    last_ = state;
  }

  Track Finished(Seconds now) const {
    Track track = track_;
    track.MoveTo(now, Time::Never());
    return track;
  }

 private:
  Track track_;
  State last_;
  Time reached_;
};

}  // namespace pdesmas::detail
