#include "alp/parking.h"

namespace pdesmas::detail {

void Parking::Park(Event event, const Reading& reading, Seconds now) {
  if (reading.wait == Reading::Wait::kForThrottle) {
    event.flags |= Event::kWaited;
    ++counters_.held_reads;
  }
  parked_[event.key.agent] = {reading.wait, event.key, now, now + reading.delay, {event}};
}

bool Parking::JoinIfParked(const Event& event) {
  const auto found = parked_.find(event.key.agent);
  if (found == parked_.end()) return false;
  Parked& parked = found.value();
  parked.least = std::min(parked.least, event.key);
  parked.events.push_back(event);
  return true;
}

template <class Due>
void Parking::Release(Due due) {
  if (parked_.empty()) return;
  for (auto it = parked_.begin(); it != parked_.end();) {
    if (due(it->second)) {
      for (const Event& event : it->second.events) agenda_.PutBack(event);
      it = parked_.erase(it);
    } else {
      ++it;
    }
  }
  if (parked_.empty()) parked_ = {};  // or each scan would pay for the most that ever waited
}

void Parking::ReleaseForSnapshot() {
  Release([](const Parked& parked) { return parked.wait == Reading::Wait::kForSnapshot; });
}

void Parking::ReleaseFromThrottle(Seconds now, Time gvt) {
  Release([&](const Parked& parked) {
    const bool due = parked.wait == Reading::Wait::kForThrottle &&
                     (parked.until <= now || parked.least.time <= gvt);
    if (due) counters_.delay_seconds += (now - parked.since).count();
    return due;
  });
}

Key Parking::least_key() const {
  Key least = Key::Last();
  for (const auto& [id, parked] : parked_) least = std::min(least, parked.least);
  return least;
}

Seconds Parking::next_release() const {
  Seconds next = Seconds::max();
  for (const auto& [id, parked] : parked_) {
    if (parked.wait == Reading::Wait::kForThrottle) next = std::min(next, parked.until);
  }
  return next;
}

}  // namespace pdesmas::detail
