#pragma once

#include "api/catalogue.h"
#include "study/config/request.h"

namespace pdesmas::detail {

// Gives each axis of the request its final values. It reads the table of points, samples the
// ranges, and lets flags override both. The model says which parameters are whole numbers. Throws
// an InputError.
Request WithPointsListed(Request request, const Catalogue& catalogue);

// The plain run at the first point of a request's sweep, if it has one.
Request AtFirstPoint(Request request, const Catalogue& catalogue);

}  // namespace pdesmas::detail
