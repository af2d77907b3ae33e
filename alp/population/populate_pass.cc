#include "alp/population/populate_pass.h"

#include <string>

#include "api/detail/grid_range.h"
#include "core/errors.h"
#include "core/text.h"

namespace pdesmas::detail {
namespace {

// A grid may have more sites than a double can count.
std::uint64_t NumberOfSite(const Geometry& grid, const Coordinates& site) {
  std::uint64_t number = 0;
  for (std::size_t axis = site.size(); axis-- > 0;)
    number = number * static_cast<std::uint64_t>(grid.extent[axis]) +
             static_cast<std::uint64_t>(site[axis]);
  return number;
}

}  // namespace

void PopulatePass::SetNextId(std::int64_t id) {
  if (id < 0) throw InputError("the id " + std::to_string(id) + " is not from 0 to 2^63 - 1");
  ids_may_repeat_ |= static_cast<std::uint64_t>(id) < next_id_;
  next_id_ = static_cast<std::uint64_t>(id);
}

AgentId PopulatePass::Admit(const Newborn& newborn) {
  if (next_id_ == kEndOfIds) throw InputError("the ids have run past 2^63 - 1");
  const KindSpec& kind = definition.kind(newborn.kind);
  Note(newborn.first_cycle.Resolve(Key()).time, newborn.private_state);
  if (kind.space)
    Note(newborn.position, {newborn.public_state, definition.store(*kind.space).value_size});
  if (kind.space && definition.store(*kind.space).one_per_site) {
    const StoreSpec& grid = definition.store(*kind.space);
    const Coordinates site = grid.geometry.Confined(newborn.position);
    BitSet& taken = taken_[*kind.space];
    if (taken.contains(NumberOfSite(grid.geometry, site))) {
      throw ModelError("agent " + std::to_string(next_id_) + " (" + kind.name +
                       ") starts on the site " + grid.geometry.Format(site) + " of " +
                       Quoted(grid.name) + ", which holds another and has room for only one");
    }
    taken.insert(NumberOfSite(grid.geometry, site));
  }
  return AgentId{next_id_++};
}

Site3 PopulatePass::RandomEmptySite(StoreId grid) {
  const StoreSpec& spec = definition.store(grid);
  if (!spec.one_per_site)
    throw ModelError("Populate knows the empty sites only of a grid with one_per_site, which " +
                     Quoted(spec.name) + " is not");
  const BitSet& taken = taken_[grid];
  const auto is_empty = [&](const Site3& site) {
    return !taken.contains(NumberOfSite(spec.geometry, ToCoordinates(PointOf<Vector3i>(site))));
  };
  try {
    return DrawEmptySite(spec, random, is_empty, [&] { return taken.Members(); });
  } catch (const ModelError& error) {
    throw ModelError("agent " + std::to_string(next_id_) + " cannot start, as " + error.what());
  }
}

}  // namespace pdesmas::detail
