#pragma once

#include <memory>
#include <optional>
#include <string>

#include "api/catalogue.h"
#include "core/input/input_watch.h"
#include "engine/settings/settings.h"
#include "study/config/replications.h"
#include "study/config/request.h"

namespace pdesmas::detail {

// The environment of the process that performs a run.
struct Environment {
  // The size of the MPI job that the process belongs to, if any.
  std::optional<std::uint32_t> launched_ranks{};
  std::shared_ptr<MemoryWatch> memory = std::make_shared<MemoryWatch>();
  std::function<bool()> interrupted = [] { return false; };
  // Whether the runs are all that the process does, so that only a model would change a global.
  bool owns_process = false;
};

// A run with every setting checked and every default filled in.
struct RunConfig {
  std::string model_name;
  std::optional<ModelSource> source;
  std::unique_ptr<Model> model;
  // From the model's constructor. The files include all that its parameters name.
  InputNotes notes;
  // The files that the resumed run has read.
  Checksums earlier_inputs;
  EngineSettings settings;
  Replications replications;
  std::optional<Time> warm_up;
  std::string engine = "optimistic";
  // Whether an option that only Time Warp has was given.
  bool names_time_warp = false;
  std::string prediction = "forwarding";
  std::string throttle = "auto";
  std::string state_saving = "adaptive";
  std::uint32_t ranks = 1;

  std::optional<std::string> out;
  std::optional<std::string> trace;
  std::optional<Seconds> time_limit;
  Seconds link_timeout{60};
  // The options as the user gave them.
  GivenValues options;
  bool resumes = false;
  bool force = false;
  bool json = false;
  std::string log_level = "info";
};

// Throws an InputError for the first thing that is wrong.
RunConfig Resolve(const Request& request, const Catalogue& catalogue,
                  const Environment& environment);

// The parts of a config file that repeats the run: its options, then its parameters. `threads` is
// left out if the run is to choose it.
using ConfigLines = std::vector<std::pair<std::string, Value>>;
ConfigLines OptionLines(const RunConfig& config, std::optional<std::uint32_t> threads);
ConfigLines ParameterLines(const RunConfig& config);
std::string FormatConfig(const ConfigLines& options, const ConfigLines& parameters);
// Its table [inputs], which lists the model's source too.
std::string FormatInputsOf(const RunConfig& config, const Inputs& inputs);

}  // namespace pdesmas::detail
