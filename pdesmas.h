// The public API: all that a model or a program needs. Whatever is in the namespace
// pdesmas::detail may change with any release.
#pragma once

#include "alp/context.h"
#include "alp/model.h"
#include "cli/main.h"
#include "core/errors.h"
#include "core/table.h"
#include "core/version.h"
#include "throttling/expected_cost.h"
