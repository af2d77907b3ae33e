#include "alp/events/parking.h"

namespace pdesmas::detail {
namespace {

bool IsHold(Reading::Wait wait) {
  return wait == Reading::Wait::kForThrottle || wait == Reading::Wait::kForAnnouncedCycle;
}

}  // namespace

void Parking::Park(Event event, const Reading& reading) {
  if (reading.wait == Reading::Wait::kForPackets) {
    event_list_.PutBack(event);
    return;
  }
  const Seconds now = throttle_.now();
  if (reading.wait == Reading::Wait::kForThrottle) {
    if (!throttle_.reconsiders()) event.flags |= Event::kWasHeld;
    next_release_ = std::min(next_release_, now + reading.delay);
  }
  if (IsHold(reading.wait)) {
    ++counters_.held_reads;
    holding_ = true;
  }
  ++counters_.retried;
  parked_[event.key.agent] = {reading.wait, reading.held_at,     event.key,
                              now,          now + reading.delay, {event}};
}

[[gnu::noinline]] bool Parking::JoinIfParked(const Event& event) {
  const auto found = parked_.find(event.key.agent);
  if (found == parked_.end()) return false;
  Parked& parked = found.value();
  if (event.key < parked.least)
    next_release_ = std::min(next_release_, throttle_.now());  // it may be at GVT
  parked.least = std::min(parked.least, event.key);
  parked.events.push_back(event);
  return true;
}

template <class Due>
void Parking::Release(Due due) {
  if (parked_.empty()) return;
  for (auto it = parked_.begin(); it != parked_.end();) {
    if (due(it->second)) {
      for (const Event& event : it->second.events) event_list_.PutBack(event);
      it = parked_.erase(it);
    } else {
      ++it;
    }
  }
  if (parked_.empty()) parked_ = {};  // a scan costs as much as the table's peak size
}

void Parking::ReleaseForSnapshot() {
  Release([](const Parked& parked) { return parked.wait == Reading::Wait::kForSnapshot; });
}

void Parking::ReleaseForGvt(const Key& reached) {
  Release([&](const Parked& parked) {
    return parked.wait == Reading::Wait::kForGvt && parked.least <= reached;
  });
}

void Parking::ReleaseAll() {
  Release([](const Parked& /*parked*/) { return true; });
  holding_ = false;
}

// An earlier event that has joined a held one does not wait for the same announced cycle.
bool Parking::HoldIsOver(const Parked& parked) const {
  const Key& held = parked.events[0].key;
  if (parked.wait == Reading::Wait::kForAnnouncedCycle)
    return parked.least < held || !throttle_.AwaitsAnnouncedCycle(held, parked.held_at);
  if (parked.until <= throttle_.now() || !throttle_.MayDelay(parked.least)) return true;
  return throttle_.reconsiders() && !(throttle_.Delay(held, parked.held_at) > Seconds(0));
}

void Parking::ReleaseFromThrottle() {
  if (throttle_.news() == judged_news_ && throttle_.now() < next_release_) return;
  judged_news_ = throttle_.news();
  holding_ = false;
  next_release_ = Seconds::max();
  Release([&](const Parked& parked) {
    if (!IsHold(parked.wait)) return false;
    if (HoldIsOver(parked)) {
      counters_.delay_seconds += (throttle_.now() - parked.since).count();
      return true;
    }
    holding_ = true;
    if (parked.wait == Reading::Wait::kForThrottle)
      next_release_ = std::min(next_release_, parked.until);
    return false;
  });
}

Key Parking::least_key() const {
  Key least = Key::Last();
  for (const auto& [id, parked] : parked_) least = std::min(least, parked.least);
  return least;
}

}  // namespace pdesmas::detail
