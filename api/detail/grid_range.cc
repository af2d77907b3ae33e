#include "api/detail/grid_range.h"

#include <algorithm>

#include "core/errors.h"
#include "core/text.h"
#include "ssv/field_store.h"

namespace pdesmas::detail {

Site3 DrawSiteNotAmong(const StoreSpec& grid, Random& random, std::vector<std::uint64_t> taken) {
  std::ranges::sort(taken);
  taken.erase(std::ranges::unique(taken).begin(), taken.end());
  const std::uint64_t empty = grid.geometry.sites() - taken.size();
  if (empty == 0) throw ModelError("no site of " + Quoted(grid.name) + " is empty");
  std::uint64_t index = random.Below(empty);
  for (const std::uint64_t other : taken) index += other <= index ? 1 : 0;
  return ToSite3(ToPoint<Vector3i>(FieldStore::SiteAt(grid.geometry, index)));
}

}  // namespace pdesmas::detail
