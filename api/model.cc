#include "api/model.h"

namespace pdesmas {

void Model::Complete(const std::string& name) {
  definition_.think_us = parameters.Real("think_us", 0, Between(0, 1e9),
                                         "microseconds of computation added to each cycle");
  parameters.RefuseUndeclared(name + " parameter");
}

}  // namespace pdesmas
