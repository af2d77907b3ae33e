#include "api/detail/record.h"

#include <cstddef>

namespace pdesmas::detail {

RecordLayout::RecordLayout(const Definition& definition, const KindSpec& kind)
    : spec(kind),
      space(kind.space ? &definition.store(*kind.space) : nullptr),
      space_id(kind.space.value_or(StoreId{})),
      situated(space != nullptr && !space->by_id()),
      deferred(space != nullptr && space->deferred),
      counts_pushes(!deferred && kind.reach && kind.reach->pushed > 0),
      entry(space != nullptr ? space->layout() : EntryLayout()),
      offsets(entry),
      state_offset(Padded(deferred ? offsets.written + sizeof(WriteMark)
                                   : offsets.end + (counts_pushes ? sizeof(Pushes) : 0))),
      size(state_offset + Padded(kind.size)) {}

}  // namespace pdesmas::detail
