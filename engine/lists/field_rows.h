#pragma once

#include <functional>

#include "clp/shard.h"

namespace pdesmas::detail {

// Visits the sites that a worker owns, as a read at `key` sees them, in long stretches along x.
// Each stretch comes with its first site.
void VisitOwnedStretches(const Shard& field, const Key& key,
                         const std::function<void(const Coordinates& site, Bytes values)>& visit);

}  // namespace pdesmas::detail
