#include "api/catalogue.h"

namespace pdesmas {

const detail::ModelEntry& Catalogue::FindModel(const detail::Given& name) const {
  return detail::CheckedEntry("model", name, models_);
}

}  // namespace pdesmas
