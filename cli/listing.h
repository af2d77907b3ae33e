#pragma once

#include <string>

#include "api/catalogue.h"

namespace pdesmas::detail {

std::string DescribeModels(const Catalogue& catalogue);
std::string DescribeThrottles(const Catalogue& catalogue);
std::string DescribeModel(const Catalogue& catalogue, const std::string& name);

}  // namespace pdesmas::detail
