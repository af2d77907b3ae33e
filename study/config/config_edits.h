// A run is resumed from its saved job. The config.toml among its results is only a record, so an
// edit to it would be ignored, and then overwritten.
#pragma once

#include "engine/checkpoint/run_folder.h"

namespace pdesmas::detail {

void NoteFoundConfig(const std::filesystem::path& folder, SavedJob& job);
// Throws an InputError that names the key, unless one of the `flags` overrides it.
void RefuseEditedConfig(const std::filesystem::path& folder, const SavedJob& job,
                        const GivenValues& flags);

}  // namespace pdesmas::detail
