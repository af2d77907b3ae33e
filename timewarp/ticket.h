#pragma once

#include <cstdint>

#include "../core/ids.h"
#include "../core/key.h"
#include "../core/memory/bytes.h"
#include "../core/memory/pages.h"

namespace pdesmas::detail {

// A wake-up that can no longer be cancelled, in a quarter of the size of an Event. The list that
// holds it gives its time and stage, and the agent's record gives the id.
struct Ticket {
  std::uint64_t tie;
  // Where the agent's record is.
  std::uint32_t slot;
  std::uint8_t kind;
  TimerId timer;
  // The ticket is void if the record's has changed, since the agent is then gone.
  std::uint16_t incarnation;
};
static_assert(sizeof(Ticket) == 16);

// From the payload of a wake-up's event.
inline TimerId TimerIn(Bytes payload) {
  return payload.empty() ? TimerId{} : static_cast<TimerId>(payload[0]);
}
inline Bytes PayloadFor(const TimerId& timer) {
  return timer == TimerId{} ? Bytes() : BytesOf(timer);
}

using Tickets = DenseVector<Ticket>;

}  // namespace pdesmas::detail
