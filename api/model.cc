#include "api/model.h"

#include "core/text.h"

namespace pdesmas {

void Model::Complete(const std::string& name, detail::Bytes object) {
  definition_.object = object;
  definition_.think_us = parameters.Real("think_us", 0, Between(0, 1e9),
                                         "microseconds of computation added to each cycle");
  parameters.RefuseUndeclared(name + " parameter");
}

void Model::CheckDiffusion(detail::StoreId field, const DiffusionOptions& options) const {
  const detail::StoreSpec& spec = definition_.store(field);
  options.neighbours.Check(spec.geometry);
  if (!(options.share >= 0 && options.share <= 1 && options.decay >= 0 && options.decay <= 1))
    throw ModelError("the diffusion of " + detail::Quoted(spec.name) +
                     " needs a share and a decay from 0 to 1");
}

}  // namespace pdesmas
