#include "study/config/model_source.h"

#include <algorithm>
#include <array>
#include <filesystem>

namespace pdesmas::detail {
namespace {

bool EndsLikeASource(std::string_view path) {
  return std::ranges::any_of(std::array{".cc", ".cpp", ".cxx"},
                             [&](const char* ending) { return path.ends_with(ending); });
}

}  // namespace

std::string ModelSource::Path() const {
  const std::filesystem::path path = AbsolutePath(file);
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::canonical(path.parent_path(), error);
  return error ? path : folder / path.filename();
}

std::string ModelSource::InConfig() const {
  return PathAsUtf8(Path()) + (model.empty() ? "" : ":" + model);
}

std::optional<ModelSource> SourceNamedBy(const Given& model) {
  if (EndsLikeASource(model.text)) return ModelSource{model};
  const std::size_t colon = model.text.rfind(':');
  if (colon == std::string::npos || !EndsLikeASource(model.text.substr(0, colon)) ||
      model.text.find('/', colon) != std::string::npos)
    return std::nullopt;
  return ModelSource{{model.text.substr(0, colon), model.origin, model.folder},
                     model.text.substr(colon + 1)};
}

}  // namespace pdesmas::detail
