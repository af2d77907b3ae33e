// The public API: all that a model or a program needs. Whatever is in the namespace
// pdesmas::detail may change with any release.
#pragma once

#ifdef __FAST_MATH__
#error "pdesmas gives the same bits on every layout only without -ffast-math"
#endif

#include "alp/context.h"
#include "alp/model.h"
#include "batch/simulate.h"
#include "cli/main.h"
#include "components/component_model.h"
#include "components/library.h"
#include "core/errors.h"
#include "core/table.h"
#include "core/tracked.h"
#include "core/version.h"
#include "throttling/expected_cost.h"
