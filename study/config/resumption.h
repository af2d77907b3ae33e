#pragma once

#include "engine/checkpoint/run_folder.h"
#include "study/config/run_config.h"

namespace pdesmas::detail {

// The options that `resume` takes. None of them changes a result, except a later `until`.
std::vector<RunOption> ResumeOptions();
// The saved request of the folder's run or sweep, overridden by `flags`. Throws an InputError if
// one of its input files has changed.
Request RequestToResume(const std::string& folder, const GivenValues& flags);

// `text` is the config file that repeats the work.
SavedJob JobOf(const RunConfig& config, std::string text, const Inputs& inputs);
RunFolder::Mode FolderModeOf(const RunConfig& config);
// Throws an InputError if the run is resumed by a program whose model is not the one that began it.
void RequireSameModel(const RunConfig& config);

}  // namespace pdesmas::detail
