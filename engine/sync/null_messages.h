#pragma once

#include "timewarp/messenger.h"

namespace pdesmas::detail {

// One worker's null messages, after Chandy, Misra and Bryant.
//
// A message to an agent that is away from its home worker takes two hops, and the second has no
// lookahead. So a promise has two parts, and the second only passes on what others have promised.
class NullMessages {
 public:
  explicit NullMessages(Messenger& messenger);

  void Receive(const Packet& packet);
  // No message from another worker, direct or passed on, is before this.
  Time bound() const;
  // Nothing that this worker's own agents send from now on is before `earliest`. Nobody needs to
  // hear of times beyond `limit`. Returns how many null messages it has sent.
  std::uint64_t Make(Time earliest, Time limit);

 private:
  struct Promise {
    Time own;
    Time passed_on;
  };

  Messenger& messenger_;
  std::vector<Promise> heard_;
  Promise made_;
};

}  // namespace pdesmas::detail
