#include "cli/compiler/program_cache.h"

#include <fstream>
#include <iostream>
#include <sstream>
#include <thread>

#include "cli/compiler/cache_folder.h"
#include "core/clock.h"
#include "core/errors.h"
#include "core/input/checksum.h"
#include "core/os/file.h"
#include "core/serial/digest.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

// In a source's folder: the make rules of the last compile, and a note of the last that failed.
constexpr const char* kRulesFile = "dependencies";
constexpr const char* kFailureFile = "failure";

std::string HashOfTexts(const std::vector<std::string>& texts) {
  Digest digest;
  for (std::size_t i = 0; i < texts.size(); ++i)
    digest.Add(0, i, std::as_bytes(std::span(texts[i])));
  return digest.Hex();
}

// Empty if there is no such file.
std::string TextOfFile(const std::filesystem::path& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

std::string SizeAndTimeOf(const std::filesystem::path& path) {
  return std::to_string(file_size(path)) + " " +
         std::to_string(last_write_time(path).time_since_epoch().count());
}

}  // namespace

ProgramCache::ProgramCache(const Toolchain& toolchain, std::string source)
    : toolchain_(toolchain),
      source_(std::move(source)),
      folder_(CacheRoot() / HashOfTexts({toolchain.prefix(), source_})) {}

CompiledModel ProgramCache::ModelFrom(const Toolchain::Words& files) const {
  std::vector<std::string> contents = {ChecksumOfFile(source_).value_or("")};
  for (const std::string& file : files) contents.push_back(ChecksumOfFile(file).value_or(""));
  // A flag may be the path of an object or a library.
  for (const std::string& flag : toolchain_.user_flags())
    contents.push_back(ChecksumOfFile(flag).value_or(flag));
  const std::string checksum = HashOfTexts(contents);

  std::vector<std::string> inputs = toolchain_.CompileCommand(source_, "");
  inputs.insert(inputs.end(), {checksum, SizeAndTimeOf(toolchain_.library())});
  return {folder_ / HashOfTexts(inputs) / std::filesystem::path(source_).stem(), checksum};
}

std::optional<CompiledModel> ProgramCache::Find() const {
  CompiledModel model = ModelFrom(toolchain_.DependenciesIn(TextOfFile(folder_ / kRulesFile)));
  if (std::error_code ignored; !exists(model.program, ignored)) return std::nullopt;
  MarkAsUsed(model.program.parent_path());
  MarkAsUsed(folder_);
  return model;
}

CompiledModel ProgramCache::Get() const {
  const std::string earlier_failure = TextOfFile(folder_ / kFailureFile);
  while (true) {
    if (std::optional<CompiledModel> found = Find()) return *found;
    MakeCacheFolder(folder_);
    const File lock(folder_ / "lock", File::Mode::kUpdate);
    const bool must_wait = lock.TryLock() == File::Lock::kHeldByAnother;
    // The process that we waited for has shown the errors.
    if (TextOfFile(folder_ / kFailureFile) != earlier_failure) RefuseSource();
    if (must_wait) {
      std::this_thread::sleep_for(Seconds(0.1));
    } else if (!Find()) {
      Compile();
    }
  }
}

// Leaves no program if a file was edited meanwhile.
void ProgramCache::Compile() const {
  const DeferredSignals signals;
  const ScratchFolder scratch(folder_);
  const std::filesystem::path rules = scratch.path() / kRulesFile;
  const auto run = [&](const Toolchain::Words& command, const std::filesystem::path& out) {
    if (RunCompiler(command, out, signals)) return;
    std::ofstream(folder_ / kFailureFile) << scratch.path();
    RefuseSource();
  };
  const std::filesystem::path name = std::filesystem::path(source_).filename();
  std::cerr << "pdesmas: compiling " + name.string() + "\n";
  run(toolchain_.DependencyCommand(source_), rules);
  const Toolchain::Words files = toolchain_.DependenciesIn(TextOfFile(rules));
  const std::filesystem::path program = ModelFrom(files).program;
  rename(rules, folder_ / kRulesFile);
  if (exists(program)) return;

  const std::filesystem::path made = scratch.path() / "program";
  run(toolchain_.CompileCommand(source_, made), "/dev/null");
  if (ModelFrom(files).program != program) return;
  File(made, File::Mode::kRead).Sync();
  MakeCacheFolder(program.parent_path());
  rename(made, program);
  RemoveOldPrograms(folder_);
}

void ProgramCache::RefuseSource() const { throw InputError(source_ + " does not compile"); }

}  // namespace pdesmas::detail
