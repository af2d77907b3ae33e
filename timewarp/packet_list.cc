#include "timewarp/packet_list.h"

#include <string>

#include "core/errors.h"

namespace pdesmas::detail {

void RefuseLargeValue(const char* what, std::size_t size) {
  throw ModelError(what + (" of " + std::to_string(size)) + " bytes is over the limit of 1 GiB");
}

void RefusePayload(std::size_t size) {
  throw ModelError("an agent with its pending messages, or all that one cycle sends, takes " +
                   std::to_string(size) + " bytes; on several workers the limit is 4 GiB");
}

}  // namespace pdesmas::detail
