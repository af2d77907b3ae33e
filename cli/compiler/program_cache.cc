#include "cli/compiler/program_cache.h"

#include <fstream>
#include <iostream>
#include <thread>

#include "cli/compiler/cache_folder.h"
#include "cli/compiler/outside_files.h"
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
// In a program's folder.
constexpr const char* kOutsideFile = ".outside";
constexpr int kMostCompiles = 5;

std::string HashOfTexts(const std::vector<std::string>& texts) {
  Digest digest;
  for (std::size_t i = 0; i < texts.size(); ++i)
    digest.Add(0, i, std::as_bytes(std::span(texts[i])));
  return digest.Hex();
}

// A flag may be the path of an object or a library.
void AddFlags(const Toolchain::Words& flags, std::vector<std::string>& contents) {
  for (const std::string& flag : flags) contents.push_back(ChecksumOfFile(flag).value_or(flag));
}

}  // namespace

ProgramCache::ProgramCache(const Toolchain& toolchain, std::string source)
    : toolchain_(toolchain),
      source_(std::move(source)),
      folder_(CacheRoot() / HashOfTexts({toolchain.prefix(), source_})) {}

CompiledModel ProgramCache::ModelFrom(const Toolchain::Words& files) const {
  std::vector<std::string> contents = {ChecksumOfFile(source_).value_or("")};
  for (const std::string& file : files) contents.push_back(ChecksumOfFile(file).value_or(""));
  AddFlags(toolchain_.user_flags(), contents);
  const std::string checksum = HashOfTexts(contents);

  std::vector<std::string> inputs = toolchain_.CompileCommand(source_, "");
  AddFlags(toolchain_.expanded_flags(), inputs);
  AddFlags(Toolchain::SearchPaths(), inputs);
  inputs.insert(inputs.end(), {checksum, SizeAndTimeOf(toolchain_.library())});
  return {folder_ / HashOfTexts(inputs) / std::filesystem::path(source_).stem(), checksum};
}

std::optional<CompiledModel> ProgramCache::Find() const {
  CompiledModel model = ModelFrom(toolchain_.DependenciesIn(TextOfFile(folder_ / kRulesFile)));
  const std::string marks = TextOfFile(model.program.parent_path() / kOutsideFile);
  const OutsideFiles outside(marks);
  if (std::error_code ignored;
      marks.empty() || outside.AnyChanged() || !exists(model.program, ignored))
    return std::nullopt;
  std::vector<std::string> contents = outside.UsersChecksums();
  AddFlags(toolchain_.expanded_flags(), contents);
  model.checksum += HashOfTexts(contents);
  MarkAsUsed(model.program.parent_path());
  MarkAsUsed(folder_);
  return model;
}

CompiledModel ProgramCache::Get() const {
  const std::string earlier_failure = TextOfFile(folder_ / kFailureFile);
  for (int compiles = 0;;) {
    if (std::optional<CompiledModel> found = Find()) return *found;
    MakeCacheFolder(folder_);
    const File lock(folder_ / "lock", File::Mode::kUpdate);
    const bool must_wait = lock.TryLock() == File::Lock::kHeldByAnother;
    // The process that we waited for has shown the errors.
    if (TextOfFile(folder_ / kFailureFile) != earlier_failure) RefuseSource();
    if (must_wait) {
      std::this_thread::sleep_for(Seconds(0.1));
    } else if (!Find()) {
      if (++compiles > kMostCompiles)
        throw InputError(source_ + " or a file that it needs changed during each of " +
                         std::to_string(kMostCompiles) + " compiles");
      Compile();
    }
  }
}

// Leaves no program if a file was edited meanwhile.
void ProgramCache::Compile() const {
  const DeferredSignals signals;
  const ScratchFolder scratch(folder_);
  const auto run = [&](const Toolchain::Words& command) {
    if (std::optional<std::string> printed = RunCompiler(command, signals)) return *printed;
    std::ofstream(folder_ / kFailureFile) << scratch.path();
    RefuseSource();
  };
  const auto put = [&](const std::string& text, const std::filesystem::path& path) {
    File file(scratch.path() / "text", File::Mode::kCreate);
    file.Write(0, std::as_bytes(std::span(text)));
    file.MoveTo(path);
  };
  const std::filesystem::path name = std::filesystem::path(source_).filename();
  std::cerr << "pdesmas: compiling " + name.string() + "\n";
  const std::string rules = run(toolchain_.DependencyCommand(source_, false));
  const Toolchain::Words files = toolchain_.DependenciesIn(rules);
  const std::filesystem::path program = ModelFrom(files).program;
  put(rules, folder_ / kRulesFile);
  if (Find()) return;

  OutsideFiles outside;
  for (const std::string& header :
       toolchain_.DependenciesIn(run(toolchain_.DependencyCommand(source_, true)))) {
    if (std::ranges::count(files, header) == 0) outside.Add(header, toolchain_);
  }
  const std::filesystem::path made = scratch.path() / "program";
  const std::string linked = run(toolchain_.CompileCommand(source_, made));
  for (const std::string& file : toolchain_.LibrariesIn(linked)) outside.Add(file, toolchain_);
  if (ModelFrom(files).program != program) return;
  File(made, File::Mode::kRead).Sync();
  MakeCacheFolder(program.parent_path());
  rename(made, program);
  put(outside.Text() + "\n", program.parent_path() / kOutsideFile);
  RemoveOldPrograms(folder_);
}

void ProgramCache::RefuseSource() const { throw InputError(source_ + " does not compile"); }

}  // namespace pdesmas::detail
