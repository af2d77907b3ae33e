#pragma once

#include <string>
#include <vector>

#include "study/metasim/study_config.h"

namespace pdesmas::detail {

// Runs a study and writes its files, all of them or none. Returns what is to be printed.
std::string RunStudy(const StudyConfig& config);

}  // namespace pdesmas::detail
