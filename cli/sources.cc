#include "cli/sources.h"

#include <cstdlib>

#include "cli/compiler/program_cache.h"
#include "core/errors.h"
#include "core/input/checksum.h"
#include "core/input/text_file.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

// Tells the compiled program, and the ranks that it starts, what it was compiled from. It holds the
// checksum, a space and the path.
constexpr const char* kCompiledFromVariable = "PDESMAS_COMPILED_FROM";

// Empty unless this is the program of that source.
std::string OwnChecksum(const std::string& path) {
  const char* variable = std::getenv(kCompiledFromVariable);
  const std::string text = variable == nullptr ? "" : variable;
  const std::size_t space = text.find(' ');
  return space != std::string::npos && text.substr(space + 1) == path ? text.substr(0, space) : "";
}

[[noreturn]] void RunProgramOf(const ModelSource& source,
                               const std::vector<std::string>& arguments) {
  const std::string path = source.Path();
  try {
    OpenInput(path, std::numeric_limits<std::uint64_t>::max());
  } catch (const InputError& error) {
    Refuse(source.file, error.what());
  }
  const Toolchain toolchain;
  const CompiledModel model = ProgramCache(toolchain, path).Get();
  setenv(kCompiledFromVariable, (model.checksum + " " + path).c_str(), 1);
  ReplaceThisProcess(model.program, arguments);
}

// Returns the name of the model that is meant, which is empty if that could be any of several.
std::string TurnTo(ModelSource& source, const std::vector<std::string>& arguments,
                   const Catalogue& catalogue) {
  source.checksum = OwnChecksum(source.Path());
  if (source.checksum.empty()) RunProgramOf(source, arguments);
  source.file_checksum = ChecksumOfFile(source.Path()).value_or("");
  if (!source.checksum.starts_with(source.required_checksum)) {
    throw InputError(
        source.Path() +
        ", one of its headers or libraries, or PDESMAS_CXXFLAGS has changed since the run began; "
        "undo that, or add --force to go on with the model as it is now");
  }
  if (catalogue.models().empty())
    throw InputError(source.Path() + " adds no model to its catalogue");
  const bool is_sole = source.model.empty() && catalogue.models().size() == 1;
  return is_sole ? catalogue.models()[0].name : source.model;
}

void SuggestSource(const Given& model, const Catalogue& catalogue) {
  const std::string source = model.text + ".cc";
  if (std::error_code ignored;
      std::ranges::count(catalogue.models(), model.text, &ModelEntry::name) == 0 &&
      std::filesystem::exists(AbsolutePath({source, "", model.folder}), ignored))
    Refuse(model, "unknown model " + Quoted(model.text) + "; did you mean " + Quoted(source) + "?");
}

Request* RequestWithin(Command& command) {
  auto* verify = std::get_if<VerifyRequest>(&command);
  return verify != nullptr ? &verify->run : std::get_if<Request>(&command);
}

}  // namespace

void TurnToSource(Command& command, const std::vector<std::string>& arguments,
                  const Catalogue& catalogue) {
  if (auto* list = std::get_if<ListModels>(&command); list != nullptr && list->source)
    list->model = TurnTo(*list->source, arguments, catalogue);
  Request* request = RequestWithin(command);
  if (request == nullptr) return;
  if (!request->source) return SuggestSource(request->model, catalogue);
  const std::string meant = TurnTo(*request->source, arguments, catalogue);
  if (!request->resumes) request->model.text = meant;
  if (!request->model.text.empty()) return;
  const std::string& file = request->source->file.text;
  Refuse(request->model, file + " has " + Counted(catalogue.models().size(), "model") +
                             "; name one, as in " + file + ":" + catalogue.models().back().name);
}

}  // namespace pdesmas::detail
