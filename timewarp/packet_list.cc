#include "timewarp/packet_list.h"

#include <string>

#include "core/errors.h"

namespace pdesmas::detail {

void RefusePayload(std::size_t size) {
  throw ModelError("a value, message or agent of " + std::to_string(size) +
                   " bytes is over the limit of 1 GiB");
}

}  // namespace pdesmas::detail
