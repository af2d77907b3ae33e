#include "alp/look_ahead.h"

namespace pdesmas::detail {

void LookAhead::Prime() const {
  for (std::size_t lead = 0; lead < kAgentLead && host_.agenda.Ahead(lead) != nullptr; ++lead)
    FetchAgent(*host_.agenda.Ahead(lead));
}

void LookAhead::FetchSurroundings() const {
  if (host_.agenda.Ahead(kIndexLead) == nullptr) return;
  const Event& far = *host_.agenda.Ahead(kIndexLead);
  if (const auto& layout = host_.agents.layout(far.kind); layout.space != nullptr) {
    Prefetch(&host_.clp.entries(layout.space_id).Present(host_.agents.At(far.kind, far.slot).cell));
  }
  const Event& near = *host_.agenda.Ahead(kBlockLead);
  if (const auto& layout = host_.agents.layout(near.kind); layout.space != nullptr) {
    host_.clp.entries(layout.space_id).PrefetchBlock<4>(host_.agents.At(near.kind, near.slot).cell);
  }
}

}  // namespace pdesmas::detail
